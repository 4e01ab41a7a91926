#include "fdmstar/mesh/quality.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include "fdmstar/base/points.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {
namespace {

Point edge_from(const CellList& list, Index cell, int corner, int axis) {
  return list.corner(cell, corner ^ 1 << axis) - list.corner(cell, corner);
}

}  // namespace

Point edge_lengths(const CellList& list, Index cell) {
  Point lengths{};
  for (int a = 0; a < list.dim; ++a) {
    for (int corner = 0; corner < reference::corners(list.dim); ++corner) {
      if ((corner >> a & 1) == 0) lengths[a] += length(edge_from(list, cell, corner, a));
    }
    lengths[a] /= reference::corners(list.dim - 1);
  }
  return lengths;
}

double aspect_ratio(const CellList& list, Index cell) {
  const Point lengths = edge_lengths(list, cell);
  const auto [shortest, longest] = std::ranges::minmax(std::span(lengths).first(list.dim));
  return longest / shortest;
}

double shear_angle(const CellList& list, Index cell) {
  double cosine = 0;
  for (int corner = 0; corner < reference::corners(list.dim); ++corner) {
    for (int a = 0; a < list.dim; ++a) {
      const Point first = edge_from(list, cell, corner, a);
      const Point second = edge_from(list, cell, corner, (a + 1) % list.dim);
      cosine = std::max(cosine, std::abs(inner(first, second)) / length(first) / length(second));
    }
  }
  return std::asin(std::min(cosine, 1.0)) * 180 / std::numbers::pi;
}

double largest_aspect_ratio(const CellList& list) {
  return parallel_max(list.cells(), 1024, 1, [&](Index cell) { return aspect_ratio(list, cell); });
}

}  // namespace fdmstar
