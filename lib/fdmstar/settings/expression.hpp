#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "fdmstar/problem.hpp"

/// Functions and groups as the options give them.
namespace fdmstar {

struct ExpressionRules {
  /// The option, for messages.
  std::string option;
  /// The values, separated by commas, that it must have. A lone 0 stands for any number of them.
  int components = 1;
  bool has_normal = false;
  /// The file's names for the mesh's axes. A 2D mesh outside the xy plane has only two.
  std::string axes = "xyz";
};

/// The value of ExpressionRules::axes for a mesh.
std::string axes_of(const Mesh& mesh);

/// An expression in x, y, z, pi and e, and in nx, ny, nz if it has the normal. Throws InputError.
Function parse_expression(const std::string& text, const ExpressionRules& rules);

/// Where the '=' of GROUP=EXPR is, if there is one that is not part of a comparison.
std::size_t find_assignment(std::string_view text);

/// The GROUP of GROUP=EXPR, or all of a text without that '=', trimmed.
std::string group_of(std::string_view text);

/// The pieces between the commas that no parentheses enclose, trimmed.
std::vector<std::string> split_components(std::string_view text);

}  // namespace fdmstar
