#include "fdmstar/mesh/generators.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "fdmstar/interval/quadrature.hpp"

namespace fdmstar {
namespace {

/// A grid on the unit box, with its nodes sent through `map`.
Mesh mapped_box(int dim, int cells, int degree, const std::function<Point(Point)>& map) {
  const Rule grid = lobatto_rule(degree + 1);
  CellList list;
  list.dim = dim;
  list.geometry_degree = degree;
  for (int cell = 0; cell < power(cells, dim); ++cell) {
    const Shape at = unflatten(cell, cube(cells, dim));
    for (int corner = 0; corner < reference::corners(dim); ++corner) {
      const Shape vertex{at[0] + (corner & 1), at[1] + (corner >> 1 & 1), at[2] + (corner >> 2)};
      list.vertices.push_back(flatten(vertex, cube(cells + 1, dim)));
    }
    for (int node = 0; node < list.nodes_per_cell(); ++node) {
      const Shape inside = unflatten(node, cube(degree + 1, dim));
      Point x{};
      for (int a = 0; a < dim; ++a) x[a] = (at[a] + (1 + grid.points[inside[a]]) / 2) / cells;
      list.nodes.push_back(map(x));
    }
  }
  return Mesh(std::move(list));
}

/// y and z each move between two piecewise linear maps, blended along x by the step `smooth`.
Point kershaw_map(Point x, double eps, double (*smooth)(double)) {
  const auto right = [=](double t) { return t <= 0.5 ? (2 - eps) * t : 1 + eps * (t - 1); };
  const auto step = [=](double t) { return smooth(std::clamp(t, 0.0, 1.0)); };
  const double blend = step(6 * x[0] - 1) - step(3 * x[0] - 1) + step(6 * x[0] - 4);
  for (int a = 1; a < 3; ++a) {
    const double left = 1 - right(1 - x[a]);
    x[a] = left + (right(x[a]) - left) * blend;
  }
  return x;
}

}  // namespace

Mesh cartesian_mesh(int dim, int cells) {
  return mapped_box(dim, cells, 1, [](Point x) { return x; });
}

Mesh kershaw_mesh(int dim, int cells, double eps) {
  return mapped_box(dim, cells, 3, [=](Point x) {
    return kershaw_map(x, eps, [](double c) { return c * c * (3 - 2 * c); });
  });
}

Mesh kershaw_linear_mesh(int dim, int cells, double eps) {
  return mapped_box(dim, cells, 1,
                    [=](Point x) { return kershaw_map(x, eps, [](double c) { return c; }); });
}

}  // namespace fdmstar
