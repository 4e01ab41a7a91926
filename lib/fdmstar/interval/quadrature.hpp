#pragma once

#include <vector>

#include "fdmstar/base/types.hpp"

namespace fdmstar {

/// A quadrature rule on [-1, 1]. Points ascend and are exactly symmetric about 0.
struct Rule {
  std::vector<double> points;
  std::vector<double> weights;

  int size() const { return static_cast<int>(points.size()); }
  /// Of a Gauss or a Lobatto rule.
  int exact_degree() const { return 2 * size() - (points.front() == -1 ? 3 : 1); }
};

/// Gauss-Legendre: exact to degree 2n - 1. Needs n >= 1.
Rule gauss_rule(int n);

/// Gauss-Lobatto, with both ends: exact to degree 2n - 3. Needs n >= 2.
Rule lobatto_rule(int n);

}  // namespace fdmstar
