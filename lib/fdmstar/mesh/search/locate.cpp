#include "fdmstar/mesh/search/locate.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "fdmstar/errors.hpp"
#include "fdmstar/mesh/search/point_map.hpp"

namespace fdmstar {
namespace {

/// With a margin, because a curved cell bulges beyond its nodes.
bool near_nodes(std::span<const Point> nodes, const Point& x) {
  for (int a = 0; a < 3; ++a) {
    const auto [low, high] = std::ranges::minmax(nodes, {}, [a](const Point& y) { return y[a]; });
    const double margin = (high[a] - low[a]) / 2;
    if (!(x[a] >= low[a] - margin && x[a] <= high[a] + margin)) return false;
  }
  return true;
}

/// How far it lies outside the reference cell.
double excess(const Location& at) {
  const auto& [x, y, z] = at.reference;
  return std::max({std::abs(x), std::abs(y), std::abs(z), 1.0}) - 1;
}

}  // namespace

std::vector<Location> locate(const Mesh& mesh, const Point& x) {
  constexpr double rounding = 1e-7;
  const PointMap map(mesh.list());
  std::vector<Location> found;
  double least = HUGE_VAL;
  for (Index cell = 0; cell < mesh.cells(); ++cell) {
    if (!near_nodes(mesh.list().cell_nodes(cell), x)) continue;
    if (const auto point = map.locate(cell, x)) {
      found.push_back({cell, point->reference});
      least = std::min(least, excess(found.back()));
    }
  }
  least = mesh.communicator().min(least);
  std::erase_if(found, [&](const Location& at) { return excess(at) > least + rounding; });
  return found;
}

void require_inside(const Mesh& mesh, const Point& x) {
  const std::vector<Location> found = locate(mesh, x);
  if (!found.empty() && excess(found[0]) <= 2e-3) return;
  throw InputError(fmt::format("the point ({}) lies outside the mesh",
                               fmt::join(std::span(x).first(x[2] == 0 ? mesh.dim() : 3), ", ")));
}

}  // namespace fdmstar
