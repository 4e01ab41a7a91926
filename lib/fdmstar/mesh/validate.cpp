#include "fdmstar/mesh/validate.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "fdmstar/base/errors.hpp"
#include "fdmstar/base/parallel.hpp"
#include "fdmstar/interval/basis.hpp"
#include "fdmstar/interval/quadrature.hpp"
#include "fdmstar/mesh/cell_map.hpp"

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
      "nodes, or smooth the mesh",
      cell_label(mesh.list().labels, cell)));
}

void require_untangled(const Mesh& mesh) {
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
