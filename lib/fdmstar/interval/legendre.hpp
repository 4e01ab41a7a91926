#pragma once

#include <vector>

namespace fdmstar {

/// The interval's tables are computed in extended precision and rounded once, so that they are
/// accurate to a few units in the last place up to degree 63.
using Extended = long double;

/// P_0(x) ... P_degree(x), by (k + 1) P_{k+1} = (2k + 1) x P_k - k P_{k-1}.
inline std::vector<Extended> legendre_values(int degree, Extended x) {
  std::vector<Extended> p(degree + 1, 1);
  if (degree > 0) p[1] = x;
  for (int k = 1; k < degree; ++k) p[k + 1] = ((2 * k + 1) * x * p[k] - k * p[k - 1]) / (k + 1);
  return p;
}

}  // namespace fdmstar
