#include "fdmstar/settings/member.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <climits>
#include <cmath>
#include <filesystem>

#include "fdmstar/base/text.hpp"
#include "fdmstar/errors.hpp"

namespace fdmstar {
namespace {

[[noreturn]] void refuse(const Option& option, std::string_view text, std::string_view expected) {
  refuse_value("--" + option.name, text, expected);
}

/// The factor that a suffix such as "GB", "G" or "GiB" stands for, or 0.
double unit_of(std::string suffix) {
  std::erase(suffix, ' ');
  suffix = lower_case(suffix);
  if (suffix.ends_with('b')) suffix.pop_back();
  if (suffix.empty()) return 1;
  const std::size_t exponent = std::string_view("kmgt").find(suffix[0]);
  if (exponent == std::string_view::npos || (suffix.size() > 1 && suffix.substr(1) != "i"))
    return 0;
  return std::pow(suffix.size() > 1 ? 1024 : 1000, exponent + 1);
}

double parse_number(const Option& option, std::string_view text, bool must_be_whole) {
  const std::string digits = trimmed(text);
  const char* last = digits.data() + digits.size();
  double number = 0;
  const auto [end, error] =
      std::from_chars(digits.data() + (digits.starts_with('+') ? 1 : 0), last, number);
  const double unit = option.name == "memory-limit" ? unit_of({end, last}) : (end == last ? 1 : 0);
  const bool whole = number == std::round(number) && std::abs(number) <= INT_MAX;
  if (error != std::errc() || unit == 0 || (must_be_whole && !whole))
    refuse(option, text, (must_be_whole ? "a whole number, " : "a number, ") + option.range->words);
  return number * unit;
}

}  // namespace

void refuse_value(std::string_view setting, std::string_view text, std::string_view expected) {
  throw InputError(
      fmt::format("{} cannot be '{}': it must be {}", setting, printable(text), expected));
}

std::string chosen_word(const Option& option, std::string_view text) {
  const std::vector<std::string>& choices = option.member.choices;
  std::string word = lower_case(trimmed(text));
  if (std::ranges::count(choices, word) == 0)
    refuse(option, trimmed(text), fmt::format("one of {}", fmt::join(choices, ", ")));
  return word;
}

bool asks_for_default(const Option& option, std::string_view text) {
  return option.form.starts_with("auto|") && lower_case(trimmed(text)) == "auto";
}

/// A file's name keeps its letter case and its spaces, if there is such a file.
void parse_value(const Option& option, std::string_view text, std::string& value) {
  std::error_code error;
  value = option.member.choices.empty() ? std::string(text) : chosen_word(option, text);
  if (option.name == "mesh" && std::filesystem::exists(value, error)) return;
  value = trimmed(value);
  const std::string lower = lower_case(value);
  if ((option.name == "mesh" && std::ranges::count(generated_meshes(), lower) > 0) ||
      option.name == "relaxation" || (option.name == "counters" && lower == "none"))
    value = lower;
}

void parse_value(const Option& option, std::string_view text, bool& value) {
  const std::string word = lower_case(trimmed(text));
  value = word.empty() || word == "true" || word == "yes" || word == "on" || word == "1";
  if (!value && word != "false" && word != "no" && word != "off" && word != "0")
    refuse(option, text, "true or false");
}

void parse_value(const Option& option, std::string_view text, int& value) {
  value = static_cast<int>(parse_number(option, text, true));
}

void parse_value(const Option& option, std::string_view text, double& value) {
  value = parse_number(option, text, false);
}

void parse_value(const Option& option, std::string_view text, Pieces& pieces) {
  pieces.clear();
  for (const std::string& piece : split(text, ';')) {
    pieces.push_back(trimmed(piece));
    if (pieces.back().empty()) refuse(option, text, option.form);
  }
}

Json field_of(double value) {
  return std::isfinite(value) ? Json(value) : Json(fmt::format("{}", value));
}

Json field_of(const Pieces& pieces) {
  return pieces.empty() ? Json() : Json(fmt::format("{}", fmt::join(pieces, "; ")));
}

}  // namespace fdmstar
