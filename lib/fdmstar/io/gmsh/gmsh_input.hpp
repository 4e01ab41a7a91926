#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "fdmstar/base/types.hpp"

namespace fdmstar {

/// Reads the numbers and lines of a Gmsh file held in memory, as text or as binary.
/// Every failure is an InputError that says where.
class GmshInput {
 public:
  explicit GmshInput(std::string_view contents);

  /// Numbers from here on are binary, with `size_bytes` bytes to a size_t.
  void set_binary(int size_bytes) { size_bytes_ = size_bytes; }
  bool binary() const { return size_bytes_ > 0; }

  /// Moves to the next line that starts with '$', if there is one. Gmsh ignores other text.
  bool find_section();
  /// The rest of this line, trimmed. Moves to the start of the next.
  std::string_view line();

  /// Moves past the line "$End" + name.
  void skip_section(std::string_view name);

  /// Like skip_section, but nothing else may come first.
  void end_section(std::string_view name);

  /// A word or an integer that is text even in a binary file.
  std::string_view word();
  std::int64_t text_integer();

  /// Gmsh's int, size_t and double.
  std::int64_t integer();
  std::int64_t size();
  double real();
  /// A number that is not used, and so need not be finite.
  void any_real();

  /// Returns `count` if that many items could fit in the rest of the file.
  std::int64_t plausible(std::int64_t count, std::string_view items) const;

  [[noreturn]] void fail(std::string_view problem) const;

 private:
  /// Skips white space, and says whether that was all that was left.
  bool exhausted();
  template <class T>
  T raw();
  template <class T>
  T parse(std::string_view expected);

  std::string_view contents_;
  std::size_t position_ = 0;
  int size_bytes_ = 0;
};

}  // namespace fdmstar
