#include "fdmstar/mesh/search/point_map.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>

#include "fdmstar/base/points.hpp"
#include "fdmstar/interval/quadrature.hpp"

namespace fdmstar {
namespace {

constexpr int max_nodes_per_axis = 16;

/// The Lagrange polynomials of a grid at one point.
struct LagrangeValues {
  LagrangeValues() { values[0] = 1; }
  LagrangeValues(const std::vector<double>& grid, double x) : count(narrow(std::ssize(grid))) {
    for (int i = 0; i < count; ++i) {
      values[i] = 1;
      for (int j = 0; j < count; ++j) {
        if (j == i) continue;
        const double slope = 1 / (grid[i] - grid[j]);
        slopes[i] = (slopes[i] * (x - grid[j]) + values[i]) * slope;
        values[i] *= (x - grid[j]) * slope;
      }
    }
  }

  int count = 1;
  std::array<double, max_nodes_per_axis> values{};
  std::array<double, max_nodes_per_axis> slopes{};
};

}  // namespace

std::array<Point, 3> MapAtPoint::gradients() const {
  const auto& [a, b, c] = tangents;
  const double inverse = 1 / inner(a, cross(b, c));
  return {inverse * cross(b, c), inverse * cross(c, a), inverse * cross(a, b)};
}

Point MapAtPoint::normal(int facet) const {
  const Point gradient = gradients()[facet / 2];
  return (facet % 2 == 0 ? -1 : 1) / length(gradient) * gradient;
}

PointMap::PointMap(const CellList& cells)
    : cells_(&cells), grid_(lobatto_rule(cells.geometry_degree + 1).points) {
  assert(cells.geometry_degree < max_nodes_per_axis);
}

MapAtPoint PointMap::at(Index cell, const Point& reference) const {
  const LagrangeValues x(grid_, reference[0]);
  const LagrangeValues y(grid_, reference[1]);
  const LagrangeValues z =
      cells_->dim == 3 ? LagrangeValues(grid_, reference[2]) : LagrangeValues();
  const auto nodes = cells_->cell_nodes(cell);
  MapAtPoint map{reference, {}, {}};
  auto& [dx, dy, dz] = map.tangents;
  const Point* next = nodes.data();
  for (int k = 0; k < z.count; ++k) {
    for (int j = 0; j < y.count; ++j) {
      Point value{};
      Point slope{};
      for (int i = 0; i < x.count; ++i) {
        const Point node =
            *next++ - nodes[0];  // keeps the digits of a small cell far from the origin
        value = value + x.values[i] * node;
        slope = slope + x.slopes[i] * node;
      }
      map.position = map.position + y.values[j] * z.values[k] * value;
      dx = dx + y.values[j] * z.values[k] * slope;
      dy = dy + y.slopes[j] * z.values[k] * value;
      dz = dz + y.values[j] * z.slopes[k] * value;
    }
  }
  map.position = map.position + nodes[0];
  if (cells_->dim == 2) dz = {0, 0, 1};
  return map;
}

std::optional<MapAtPoint> PointMap::locate(Index cell, const Point& x) const {
  return newton(cell, {}, x);
}

std::optional<MapAtPoint> PointMap::project(CellFacet onto, const Point& x) const {
  return newton(onto.cell, onto.facet, x);
}

std::optional<MapAtPoint> PointMap::newton(Index cell, std::optional<int> facet,
                                           const Point& x) const {
  // A thin curved cell is many of its own thicknesses away from its tangent plane, so the iterates
  // are held near it.
  constexpr double reach = 1.5;
  Point reference{};
  if (facet) reference[*facet / 2] = *facet % 2 == 0 ? -1 : 1;
  for (int iteration = 0; iteration < 20; ++iteration) {
    MapAtPoint map = at(cell, reference);
    if (facet) map.tangents[*facet / 2] = map.normal(*facet);
    const std::array<Point, 3> gradients = map.gradients();
    bool converged = true;
    double moved = 0;
    for (int a = 0; a < cells_->dim; ++a) {
      if (facet && a == *facet / 2) continue;
      const double step = inner(gradients[a], x - map.position);
      if (!std::isfinite(step)) return {};
      converged = converged && std::abs(step) <= 1e-11 + 1e-15 * length(gradients[a]) * length(x);
      reference[a] = std::clamp(reference[a] + step, -reach, reach);
      moved = std::max(moved, std::abs(reference[a] - map.reference[a]));
    }
    if (converged) return at(cell, reference);
    if (moved < 1e-12) return {};
  }
  return {};
}

Point generic_point(const PointMap& map, Index cell) {
  return map.at(cell, {0.1234, -0.0567, 0.0891}).position;
}

}  // namespace fdmstar
