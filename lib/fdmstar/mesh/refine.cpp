#include "fdmstar/mesh/refine.hpp"

#include <algorithm>
#include <utility>

#include "fdmstar/interval/basis.hpp"
#include "fdmstar/interval/quadrature.hpp"
#include "fdmstar/mesh/cell_map.hpp"

namespace fdmstar {
namespace {

/// The geometry's basis at the nodes of the lower (0) or upper (1) half of the interval.
Matrix half_table(int degree, int half) {
  std::vector<double> points = lobatto_rule(degree + 1).points;
  for (double& x : points) x = (x + 2 * half - 1) / 2;
  return Basis::get(BasisKind::lobatto, degree).tabulate(points);
}

bool touches_own_cell(const Mesh& mesh, Index cell, int corner) {
  const Topology& topology = mesh.topology();
  return std::ranges::any_of(topology.star(topology.entity(cell, reference::corner_slot(corner))),
                             [&](const CellCorner& member) { return member.cell < mesh.cells(); });
}

}  // namespace

Mesh refine(const Mesh& mesh) {
  const CellList& coarse = mesh.list();
  const int corners = reference::corners(mesh.dim());
  const std::array halves{half_table(coarse.geometry_degree, 0),
                          half_table(coarse.geometry_degree, 1)};
  CellList fine = coarse.without_cells();
  fine.nodes.reserve(coarse.nodes.size() * corners);
  for (Index cell = 0; cell < coarse.cells(); ++cell) {
    for (int child = 0; child < corners; ++child) {
      if (cell >= mesh.cells()) {
        if (!touches_own_cell(mesh, cell, child)) continue;
        ++fine.ghosts;
      }
      if (!coarse.homes.empty()) {
        const auto [number, process, index] = coarse.homes[cell];
        fine.homes.push_back({number * corners + child, process, index * corners + child});
      }
      for (int corner = 0; corner < corners; ++corner) {
        fine.vertices.push_back(mesh.topology().entity(cell, parent_slot(child, corner)));
      }
      const auto nodes =
          evaluate_map(coarse.cell_nodes(cell), fine.dim,
                       {&halves[child & 1], &halves[child >> 1 & 1], &halves[child >> 2]});
      fine.nodes.insert(fine.nodes.end(), nodes.begin(), nodes.end());
      fine.labels.push_back(cell_label(coarse.labels, cell));
      Origin& origin = fine.origins.emplace_back(coarse.origin(cell));
      for (int a = 0; a < fine.dim; ++a) origin.facets &= ~(1 << (2 * a + 1 - (child >> a & 1)));
    }
  }
  return {std::move(fine), mesh, mesh.communicator()};
}

MeshHierarchy make_hierarchy(Mesh base, int refinements) {
  MeshHierarchy meshes;
  meshes.push_back(std::move(base));
  for (int level = 0; level < refinements; ++level) meshes.push_back(refine(meshes.back()));
  return meshes;
}

}  // namespace fdmstar
