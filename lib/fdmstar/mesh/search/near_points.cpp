#include "fdmstar/mesh/search/near_points.hpp"

#include "fdmstar/mesh/search/point_tree.hpp"

namespace fdmstar {

std::vector<std::int32_t> first_near_points(const std::vector<Point>& points,
                                            ConstSpan tolerances) {
  const PointTree tree(points);
  std::vector<std::int32_t> first(points.size(), -1);
  for (std::int32_t k = 0; k < std::ssize(points); ++k) {
    if (first[k] >= 0) continue;
    first[k] = k;
    const double reach = tolerances[k];
    const std::array<PointTree::Slab, 3> box{
        {{{1, 0, 0}, -reach, reach}, {{0, 1, 0}, -reach, reach}, {{0, 0, 1}, -reach, reach}}};
    tree.find(points[k], box, [&](Index other) {
      if (first[other] < 0 &&
          length(points[other] - points[k]) <= std::min(reach, tolerances[other]))
        first[other] = k;
    });
  }
  return first;
}

}  // namespace fdmstar
