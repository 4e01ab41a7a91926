#include "fdmstar/problem/materials/contrast.hpp"

#include <algorithm>
#include <cmath>

#include "fdmstar/mesh/search/point_map.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {

Contrast measure_contrast(const Mesh& base, const Coefficient& coefficient) {
  if (coefficient.uniform()) return {};
  constexpr double near_corner = 0.999;
  const PointMap map(base.list());
  const int samples = coefficient.cellwise() ? 1 : 1 << base.dim();
  const Buffer values = coefficient.sample(base.cells() * samples, [&](Index k) {
    Point reference{};
    for (int a = 0; a < base.dim(); ++a)
      reference[a] = (k % samples >> a & 1) != 0 ? near_corner : -near_corner;
    return std::pair(map.at(k / samples, reference).position, k / samples);
  });
  const auto ratio_of = [](ConstSpan some) {
    const auto [low, high] = std::ranges::minmax(some);
    return high / low;
  };
  return {ratio_of(values), parallel_max(base.cells(), 4096, 1, [&](Index cell) {
            return ratio_of(ConstSpan(values).subspan(cell * samples, samples));
          })};
}

}  // namespace fdmstar
