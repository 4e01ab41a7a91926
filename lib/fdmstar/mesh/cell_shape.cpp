#include "fdmstar/mesh/cell_shape.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "fdmstar/base/points.hpp"
#include "fdmstar/interval/quadrature.hpp"

namespace fdmstar {
namespace {

double largest_coordinate(const Point& x) {
  return std::max({std::abs(x[0]), std::abs(x[1]), std::abs(x[2])});
}

bool nodes_follow_corners(const CellList& cells, Index cell, const std::array<Point, 8>& terms,
                          double tolerance) {
  thread_local std::vector<double> points;
  if (std::ssize(points) != cells.geometry_degree + 1)
    points = lobatto_rule(cells.geometry_degree + 1).points;
  const auto nodes = cells.cell_nodes(cell);
  for (int node = 0; node < std::ssize(nodes); ++node) {
    const Shape at = unflatten(node, cube(cells.geometry_degree + 1, cells.dim));
    Point gap{};
    for (int term = 1; term < reference::corners(cells.dim); ++term) {
      double here = 1;
      for (int a = 0; a < cells.dim; ++a) here *= (term >> a & 1) != 0 ? points[at[a]] : 1;
      const double at_first_node = std::popcount(static_cast<unsigned>(term)) % 2 == 0 ? 1 : -1;
      for (int i = 0; i < 3; ++i) gap[i] += (here - at_first_node) * terms[term][i];
    }
    for (int i = 0; i < 3; ++i) gap[i] -= nodes[node][i] - nodes[0][i];
    if (largest_coordinate(gap) > tolerance) return false;
  }
  return true;
}

}  // namespace

std::array<Point, 8> multilinear_terms(const CellList& cells, Index cell) {
  std::array<Point, 8> terms{};
  const int corners = reference::corners(cells.dim);
  const Point& origin = cells.corner(cell, 0);
  for (int corner = 1; corner < corners; ++corner) {
    const Point& x = cells.corner(cell, corner);
    for (int i = 0; i < 3; ++i) terms[corner][i] = (x[i] - origin[i]) / corners;
  }
  for (int bit = 1; bit < corners; bit *= 2) {
    for (int low = 0; low < corners; ++low) {
      for (int i = 0; i < ((low & bit) == 0 ? 3 : 0); ++i) {
        const double first = terms[low][i];
        terms[low][i] += terms[low + bit][i];
        terms[low + bit][i] -= first;
      }
    }
  }
  terms[0] = {};
  return terms;
}

CellShape cell_shape(const Mesh& mesh, Index cell) {
  constexpr double precision = 1e-12;
  if (mesh.cartesian()) return CellShape::box;
  const std::array<Point, 8> terms = multilinear_terms(mesh.list(), cell);
  double shortest = HUGE_VAL;
  for (int a = 0; a < mesh.dim(); ++a)
    shortest = std::min(shortest, largest_coordinate(terms[1 << a]));
  const double tolerance = precision * shortest;
  if (mesh.list().geometry_degree > 1 && !nodes_follow_corners(mesh.list(), cell, terms, tolerance))
    return CellShape::curved;
  for (const int twist : {3, 5, 6, 7}) {
    if (largest_coordinate(terms[twist]) > tolerance) return CellShape::multilinear;
  }
  for (const auto& [a, b] : {std::pair{1, 2}, {1, 4}, {2, 4}}) {
    const double lengths = largest_coordinate(terms[a]) * largest_coordinate(terms[b]);
    if (std::abs(inner(terms[a], terms[b])) > precision * lengths) return CellShape::affine;
  }
  return CellShape::box;
}

double cell_size(const CellList& cells, Index cell) {
  const Point& origin = cells.corner(cell, 0);
  double longest = 0;
  for (int a = 0; a < cells.dim; ++a)
    longest = std::max(longest, largest_coordinate(cells.corner(cell, 1 << a) - origin));
  constexpr std::uint64_t exponent_bits = std::uint64_t{0x7ff} << 52;
  return std::bit_cast<double>(std::bit_cast<std::uint64_t>(longest) & exponent_bits);
}

}  // namespace fdmstar
