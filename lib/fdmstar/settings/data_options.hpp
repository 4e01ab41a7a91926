#pragma once

#include "fdmstar/settings/expression.hpp"

/// The options whose values have parts of different kinds. Each throws InputError.
namespace fdmstar {

/// A scalar, a tensor's diagonal, or that and the entries off it.
Function parse_conductivity(const std::string& text, int dim, const ExpressionRules& rules);

/// Components, of which some may be the word "free".
Function parse_dirichlet(const std::string& text, const ExpressionRules& rules);

/// GROUP=H,G. The rules are those of G.
RobinCondition parse_robin(const std::string& text, const ExpressionRules& rules);

Point parse_probe(const std::string& text, int dim);

}  // namespace fdmstar
