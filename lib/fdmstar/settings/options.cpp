#include "fdmstar/settings/options.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <climits>
#include <cmath>
#include <filesystem>
#include <nlohmann/json.hpp>

#include "fdmstar/base/text.hpp"
#include "fdmstar/errors.hpp"

namespace fdmstar {
namespace {

[[noreturn]] void refuse(const Option& option, std::string_view text, std::string_view expected) {
  throw InputError(
      fmt::format("--{} cannot be '{}': it must be {}", option.name, printable(text), expected));
}

/// The factor that a suffix such as "GB", "G" or "GiB" stands for, or 0.
double unit_of(std::string suffix) {
  std::erase(suffix, ' ');
  for (char& c : suffix) c = static_cast<char>(std::toupper(static_cast<unsigned char>(c)));
  if (suffix.ends_with('B')) suffix.pop_back();
  if (suffix.empty()) return 1;
  const std::size_t exponent = std::string_view("KMGT").find(suffix[0]);
  if (exponent == std::string_view::npos || (suffix.size() > 1 && suffix.substr(1) != "I"))
    return 0;
  return std::pow(suffix.size() > 1 ? 1024 : 1000, exponent + 1);
}

/// A file's name keeps its letter case and its spaces, if there is such a file.
void parse(const Option& option, std::string_view text, std::string& value) {
  std::error_code error;
  value = text;
  if (option.name == "mesh" && std::filesystem::exists(value, error)) return;
  value = trimmed(text);
  const auto& keywords = option.name == "mesh" ? generated_meshes() : option.choices;
  const std::string lower = lower_case(value);
  if (std::ranges::count(keywords, lower) > 0 || option.name == "relaxation" ||
      (option.name == "counters" && lower == "none"))
    value = lower;
}

void parse(const Option& option, std::string_view text, bool& value) {
  const std::string word = lower_case(trimmed(text));
  value = word.empty() || word == "true" || word == "yes" || word == "on" || word == "1";
  if (!value && word != "false" && word != "no" && word != "off" && word != "0")
    refuse(option, text, "true or false");
}

void parse(const Option& option, std::string_view text, Pieces& pieces) {
  pieces.clear();
  for (const std::string& piece : split(text, ';')) {
    pieces.push_back(trimmed(piece));
    if (pieces.back().empty()) refuse(option, text, option.form);
  }
}

/// Plain numbers replace each other; with anything else among them they are pieces.
void parse_lambda(const Option& option, std::string_view text, Case& settings) {
  parse(option, text, settings.lambda_pieces);
  settings.lambda.reset();
  double value = 0;
  for (const std::string& piece : settings.lambda_pieces) {
    const auto [end, error] = std::from_chars(piece.data(), piece.data() + piece.size(), value);
    if (error != std::errc() || end != piece.data() + piece.size()) return;
  }
  settings.lambda = value;
  settings.lambda_pieces.clear();
}

template <class Number>
void parse(const Option& option, std::string_view text, Number& value) {
  const std::string digits = trimmed(text);
  const char* last = digits.data() + digits.size();
  double number = 0;
  const auto [end, error] =
      std::from_chars(digits.data() + (digits.starts_with('+') ? 1 : 0), last, number);
  const double unit = option.name == "memory-limit" ? unit_of({end, last}) : (end == last ? 1 : 0);
  const bool whole = number == std::round(number) && std::abs(number) <= INT_MAX;
  if (error != std::errc() || unit == 0 || (std::is_integral_v<Number> && !whole)) {
    refuse(option, text,
           (std::is_integral_v<Number> ? "a whole number, " : "a number, ") + option.range);
  }
  value = static_cast<Number>(number * unit);
}

template <class T>
void parse(const Option& option, std::string_view text, std::optional<T>& value) {
  parse(option, text, value.emplace());
}

template <class T>
Json field(const T& value) {
  if constexpr (std::is_same_v<T, double>) {
    if (!std::isfinite(value)) return fmt::format("{}", value);
  }
  return value;
}

Json field(const Pieces& pieces) {
  return pieces.empty() ? Json() : Json(fmt::format("{}", fmt::join(pieces, "; ")));
}

template <class T>
Json field(const std::optional<T>& value) {
  return value ? field(*value) : Json();
}

void check(const Option& option, const std::string& value) {
  const auto& choices = option.choices;
  if (!choices.empty() && std::find(choices.begin(), choices.end(), value) == choices.end()) {
    refuse(option, value, fmt::format("one of {}", fmt::join(choices, ", ")));
  }
}

void check(const Option& /*option*/, const Pieces& /*pieces*/) {}  // they need the mesh

void check(const Option& /*option*/, const std::optional<bool>& /*flag*/) {}

void check(const Option& option, double value) {
  if (!option.accepts(value)) refuse(option, fmt::format("{}", value), option.range);
}

template <class T>
void check(const Option& option, const std::optional<T>& value) {
  if (value) check(option, *value);
}

}  // namespace

void set_option(Case& settings, std::string_view name, std::string_view text) {
  for (const Option& option : case_options()) {
    if (option.name != name && (option.alias.empty() || option.alias != name)) continue;
    if (name == "lambda") return parse_lambda(option, text, settings);
    return std::visit([&](auto member) { parse(option, text, settings.*member); }, option.member);
  }
  throw InputError(fmt::format("there is no option '{}'", name));
}

void check_options(const Case& settings) {
  for (const Option& option : case_options()) {
    std::visit([&](auto member) { check(option, settings.*member); }, option.member);
  }
  std::error_code error;
  if (settings.mesh_is_file() && !settings.mesh_is_given &&
      !std::filesystem::exists(settings.mesh, error)) {
    throw InputError(fmt::format("--mesh '{}': there is no such file, and it is not one of {}",
                                 settings.mesh, fmt::join(generated_meshes(), ", ")));
  }
}

Json to_json(const Case& settings) {
  Json fields;
  for (const Option& option : case_options()) {
    fields[option.name] =
        std::visit([&](auto member) { return field(settings.*member); }, option.member);
  }
  if (!settings.lambda_pieces.empty()) fields["lambda"] = field(settings.lambda_pieces);
  return fields;
}

std::vector<std::string> to_arguments(const Case& settings) {
  const Json fields = to_json(settings);
  std::vector<std::string> arguments;
  for (const auto& item : fields.items()) {
    const Json& value = item.value();
    if (value.is_null()) continue;
    arguments.push_back(fmt::format("--{}={}", item.key(),
                                    value.is_string() ? value.get<std::string>() : value.dump()));
  }
  return arguments;
}

}  // namespace fdmstar
