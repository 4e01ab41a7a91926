#include "fdmstar/problem/contrast.hpp"

#include <algorithm>
#include <cmath>

#include "fdmstar/mesh/point_map.hpp"

namespace fdmstar {

Contrast measure_contrast(const Mesh& base, const Coefficient& coefficient) {
  if (coefficient.uniform()) return {};
  constexpr double near_corner = 0.999;
  const PointMap map(base.list());
  const int samples = coefficient.cellwise() ? 1 : 1 << base.dim();
  Contrast contrast;
  double lowest = HUGE_VAL;
  double highest = 0;
  for (Index cell = 0; cell < base.cells(); ++cell) {
    double low = HUGE_VAL;
    double high = 0;
    for (int corner = 0; corner < samples; ++corner) {
      Point reference{};
      for (int a = 0; a < base.dim(); ++a)
        reference[a] = (corner >> a & 1) != 0 ? near_corner : -near_corner;
      const double value = coefficient(map.at(cell, reference).position, cell);
      low = std::min(low, value);
      high = std::max(high, value);
    }
    contrast.within_a_cell = std::max(contrast.within_a_cell, high / low);
    lowest = std::min(lowest, low);
    highest = std::max(highest, high);
  }
  contrast.overall = highest / lowest;
  return contrast;
}

}  // namespace fdmstar
