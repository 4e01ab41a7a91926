#include "fdmstar/mesh/validate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "fdmstar/errors.hpp"
#include "fdmstar/interval/basis.hpp"
#include "fdmstar/interval/quadrature.hpp"
#include "fdmstar/mesh/cell_map.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {
namespace {

/// The determinant over the product of the columns' lengths: 1 for a box, 0 for a flat cell.
double scaled_determinant(std::array<Point, 3> columns) {
  for (Point& column : columns) {
    const double length = std::hypot(column[0], column[1], column[2]);
    for (double& entry : column) entry /= length;
  }
  const auto& [a, b, c] = columns;
  return a[0] * (b[1] * c[2] - b[2] * c[1]) - a[1] * (b[0] * c[2] - b[2] * c[0]) +
         a[2] * (b[0] * c[1] - b[1] * c[0]);
}

/// +1 for each right-handed cell and -1 for each left-handed one.
std::vector<int> handedness(const Mesh& mesh) {
  constexpr double flat = 1e-12;
  const int dim = mesh.dim();
  const Basis& basis = Basis::get(BasisKind::lobatto, mesh.list().geometry_degree);
  const Rule grid = lobatto_rule(dim * basis.degree());
  const Matrix values = basis.tabulate(grid.points);
  const Matrix slopes = basis.tabulate(grid.points, 1);
  std::vector<int> signs(mesh.cells(), 1);
  if (mesh.cartesian()) return signs;
  parallel_for(mesh.cells(), [&](Index cell) {
    std::array<std::vector<Point>, 3> tangents;
    for (int a = 0; a < dim; ++a) {
      std::array tables{&values, &values, &values};
      tables[a] = &slopes;
      tangents[a] = evaluate_map(mesh.list().cell_nodes(cell), dim, tables);
    }
    for (Index q = 0; q < std::ssize(tangents[0]); ++q) {
      const double determinant = scaled_determinant(
          {tangents[0][q], tangents[1][q], dim == 3 ? tangents[2][q] : Point{0, 0, 1}});
      if (q == 0 && determinant < 0) signs[cell] = -1;
      if (!(signs[cell] * determinant > flat)) throw_tangled(mesh, cell);
    }
  });
  return signs;
}

/// Energies grow with the fifth power of the size, and their squares must fit in a double.
void require_usual_size(const Mesh& mesh) {
  double largest = 0;
  for (const Point& x : mesh.list().nodes)
    largest = std::max({largest, std::abs(x[0]), std::abs(x[1]), std::abs(x[2])});
  if (largest > 1e25 || largest < 1e-25) {
    throw InputError(
        fmt::format("the largest coordinate is {:.3g}; it must lie between 1e-25 and 1e25. In "
                    "Gmsh, set Mesh.ScalingFactor",
                    largest));
  }
}

/// The sign of (outward normal, the facet's own axes) in a right-handed cell.
int side_of_facet(const Topology& topology, CellFacet at) {
  const Orientation seen =
      topology.orientation(at.cell, reference::facet_slot(topology.dim(), at.facet));
  const bool odd = (at.facet / 2 + at.facet % 2) % 2 == 1;
  return odd ^ seen.reversed(0) ^ seen.reversed(1) ^ seen.transposed() ? -1 : 1;
}

}  // namespace

void throw_tangled(const Mesh& mesh, Index cell) {
  throw InputError(fmt::format(
      "element {} is tangled: its Jacobian vanishes or changes sign. Check the order of its "
      "nodes, or in Gmsh set {}",
      cell_label(mesh.list().labels, cell),
      mesh.list().geometry_degree > 1 ? "Mesh.HighOrderOptimize = 2" : "Mesh.Smoothing = 10"));
}

std::optional<std::pair<std::int32_t, std::int32_t>> coincident_vertices(const CellList& cells) {
  const auto distance = [](const Point& x, const Point& y) {
    return std::hypot(x[0] - y[0], x[1] - y[1], x[2] - y[2]);
  };
  struct Vertex {
    double height;  // along a direction that no mesh is aligned with
    std::int32_t number;
    const Point* position;
  };
  std::vector<Vertex> vertices;
  std::vector<bool> seen(*std::max_element(cells.vertices.begin(), cells.vertices.end()) + 1);
  double shortest = HUGE_VAL;
  for (Index k = 0; k < std::ssize(cells.vertices); ++k) {
    const int corner = narrow(k % reference::corners(cells.dim));
    const Point& x = cells.corner(k >> cells.dim, corner);
    for (int a = 0; a < cells.dim; ++a)
      shortest = std::min(shortest, distance(x, cells.corner(k >> cells.dim, corner ^ 1 << a)));
    if (!seen[cells.vertices[k]])
      vertices.push_back(
          {0.3183099 * x[0] + 0.2718282 * x[1] + 0.1414214 * x[2], cells.vertices[k], &x});
    seen[cells.vertices[k]] = true;
  }
  std::ranges::sort(vertices, {}, &Vertex::height);
  constexpr Index most_ties = 64;  // keeps the search linear
  for (auto a = vertices.begin(); a != vertices.end(); ++a) {
    for (auto b = a + 1;
         b != vertices.end() && b - a < most_ties && b->height - a->height <= 1e-6 * shortest;
         ++b) {
      if (distance(*a->position, *b->position) <= 1e-6 * shortest)
        return std::minmax(a->number, b->number);
    }
  }
  return {};
}

void require_untangled(const Mesh& mesh) {
  require_usual_size(mesh);
  const Topology& topology = mesh.topology();
  const std::vector<int> signs = handedness(mesh);
  for (std::int32_t cell = 0; cell < mesh.cells(); ++cell) {
    for (int facet = 0; facet < 2 * mesh.dim(); ++facet) {
      const CellFacet other = topology.neighbour(cell, facet);
      if (other.exists() && signs[cell] * side_of_facet(topology, {cell, facet}) ==
                                signs[other.cell] * side_of_facet(topology, other)) {
        throw InputError(fmt::format(
            "the mesh is tangled: elements {} and {} lie on the same side of their common facet",
            cell_label(mesh.list().labels, cell), cell_label(mesh.list().labels, other.cell)));
      }
    }
  }
}

}  // namespace fdmstar
