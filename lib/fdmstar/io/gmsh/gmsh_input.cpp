#include "fdmstar/io/gmsh/gmsh_input.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstring>

#include "fdmstar/errors.hpp"

namespace fdmstar {
namespace {

constexpr std::string_view blanks = " \t\r\n";
/// Of a name, a section's marker or a number.
constexpr std::size_t max_text = 65536;
constexpr std::string_view truncated = "the file is truncated: it ends inside a section";

/// A short quotation for a message.
std::string excerpt(std::string_view text) {
  const std::string start(text.substr(0, 32));
  const bool plain = std::ranges::all_of(start, [](char c) { return c >= ' ' && c <= '~'; });
  return plain ? start : "(bytes that are not text)";
}

}  // namespace

GmshInput::GmshInput(std::string_view contents) : contents_(contents) {
  if (contents.starts_with("\xEF\xBB\xBF")) position_ = 3;
  if (contents.starts_with("\xFF\xFE") || contents.starts_with("\xFE\xFF")) {
    fail("the file is in UTF-16; save it as ASCII or UTF-8");
  }
}

bool GmshInput::exhausted() {
  position_ = std::min(contents_.find_first_not_of(blanks, position_), contents_.size());
  return position_ == contents_.size();
}

bool GmshInput::find_section() {
  while (!exhausted() && contents_[position_] != '$')
    position_ = std::min(contents_.find_first_of("\r\n", position_), contents_.size());
  return position_ < contents_.size();
}

std::string_view GmshInput::line() {
  const std::size_t end = std::min(contents_.find_first_of("\r\n", position_), contents_.size());
  const std::string_view text = contents_.substr(position_, end - position_);
  if (text.size() > max_text)
    fail(fmt::format("a line that holds a name or a marker is longer than {} bytes", max_text));
  const std::size_t ending = contents_.substr(end).starts_with("\r\n") ? 2 : 1;
  position_ = std::min(end + ending, contents_.size());
  return text.substr(0, text.find_last_not_of(blanks) + 1);
}

void GmshInput::skip_section(std::string_view name) {
  const std::string marker = fmt::format("$End{}", name);
  const void* end = memmem(contents_.data() + position_, contents_.size() - position_,
                           marker.data(), marker.size());
  if (end == nullptr) fail(fmt::format("the file is truncated: there is no $End{}", excerpt(name)));
  position_ = static_cast<const char*>(end) - contents_.data();
  line();
}

void GmshInput::end_section(std::string_view name) {
  const std::string_view found = word();
  if (found != fmt::format("$End{}", name)) {
    if (exhausted() && fmt::format("$End{}", name).starts_with(found)) fail(truncated);
    fail(fmt::format("expected $End{} but found '{}'; is the section's count right?", name,
                     excerpt(found)));
  }
}

std::string_view GmshInput::word() {
  if (exhausted()) fail(truncated);
  const std::size_t begin = position_;
  position_ = std::min(contents_.find_first_of(blanks, begin), contents_.size());
  if (position_ - begin > max_text) fail(fmt::format("a number is longer than {} bytes", max_text));
  return contents_.substr(begin, position_ - begin);
}

template <class T>
T GmshInput::parse(std::string_view expected) {
  const std::string_view text = word();
  const char* last = text.data() + text.size();
  T value{};
  const auto [end, error] = std::from_chars(text.data() + (text[0] == '+' ? 1 : 0), last, value);
  if (error != std::errc() || end != last) {
    if (exhausted() && text[0] != '$') fail(truncated);
    fail(fmt::format("expected {} but found '{}'", expected, excerpt(text)));
  }
  return value;
}

template <class T>
T GmshInput::raw() {
  if (contents_.size() - position_ < sizeof(T)) fail(truncated);
  T value;
  std::memcpy(&value, contents_.data() + position_, sizeof(T));
  position_ += sizeof(T);
  return value;
}

std::int64_t GmshInput::text_integer() { return parse<std::int64_t>("an integer"); }

std::int64_t GmshInput::integer() { return binary() ? raw<std::int32_t>() : text_integer(); }

std::int64_t GmshInput::size() { return size_bytes_ == 8 ? raw<std::int64_t>() : integer(); }

double GmshInput::real() {
  const double value = binary() ? raw<double>() : parse<double>("a number");
  if (!(std::abs(value) < 1e200)) fail("a coordinate is not finite, or is too large");
  return value;
}

void GmshInput::any_real() {
  if (binary()) {
    raw<double>();
  } else {
    word();
  }
}

std::int64_t GmshInput::plausible(std::int64_t count, std::string_view items) const {
  if (count < 0 || static_cast<std::size_t>(count) > (contents_.size() - position_) / 2) {
    fail(fmt::format("the header claims {} {}, which the file cannot hold; is it truncated?", count,
                     items));
  }
  return count;
}

void GmshInput::fail(std::string_view problem) const {
  if (binary()) throw InputError(fmt::format("byte {}: {}", position_, problem));
  const auto before = contents_.substr(0, position_);
  throw InputError(
      fmt::format("line {}: {}", 1 + std::count(before.begin(), before.end(), '\n'), problem));
}

}  // namespace fdmstar
