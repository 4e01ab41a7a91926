#include "fdmstar/problem/contrast.hpp"

#include <algorithm>
#include <cmath>

#include "fdmstar/mesh/point_map.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {

Contrast measure_contrast(const Mesh& base, const Coefficient& coefficient) {
  if (coefficient.uniform()) return {};
  constexpr double near_corner = 0.999;
  const PointMap map(base.list());
  const int samples = coefficient.cellwise() ? 1 : 1 << base.dim();
  std::vector<double> lows(base.cells(), HUGE_VAL);
  std::vector<double> highs(base.cells());
  const double within_a_cell = parallel_max(base.cells(), 256, 1, [&](Index cell) {
    double& low = lows[cell];
    double& high = highs[cell];
    for (int corner = 0; corner < samples; ++corner) {
      Point reference{};
      for (int a = 0; a < base.dim(); ++a)
        reference[a] = (corner >> a & 1) != 0 ? near_corner : -near_corner;
      const double value = coefficient(map.at(cell, reference).position, cell);
      low = std::min(low, value);
      high = std::max(high, value);
    }
    return high / low;
  });
  return {std::ranges::max(highs) / std::ranges::min(lows), within_a_cell};
}

}  // namespace fdmstar
