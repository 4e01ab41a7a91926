#include "fdmstar/interval/basis.hpp"
#include "fdmstar/mesh/cell_map.hpp"
#include "fdmstar/mesh/generators.hpp"
#include "support/figure_data.hpp"

namespace fdmstar::cli {
namespace {

/// Appends the outline of a cell in 2D, or of one of its facets in 3D.
void add_outline(Json& rows, const std::string& panel, const Mesh& mesh, CellFacet at) {
  const int segments = mesh.list().geometry_degree == 1 ? 1 : 12;
  const Basis& basis = Basis::get(BasisKind::lobatto, mesh.list().geometry_degree);
  const int normal = mesh.dim() == 2 ? 2 : at.facet / 2;
  for (int step = 0; step < 4 * segments; ++step) {
    const double t = 2.0 * (step % segments) / segments - 1;
    const std::array<std::array<double, 2>, 4> sides{{{t, -1}, {1, t}, {-t, 1}, {-1, -t}}};
    std::array<Matrix, 3> tables;
    for (int a = 0, k = 0; a < 3; ++a) {
      tables[a] = basis.tabulate(
          std::array{a == normal ? 2.0 * (at.facet % 2) - 1 : sides[step / segments][k++]});
    }
    const Point x = evaluate_map(mesh.list().cell_nodes(at.cell), mesh.dim(),
                                 {&tables[0], &tables[1], &tables[2]})[0];
    rows.push_back({{"panel", panel},
                    {"dim", mesh.dim()},
                    {"id", 6 * at.cell + at.facet},
                    {"x", x[0]},
                    {"y", x[1]},
                    {"z", x[2]}});
  }
}

int figure8(const Experiment& run) {
  Json rows;
  for (const auto& [panel, mesh] : {std::pair{"Cartesian", cartesian_mesh(2, 6)},
                                    {"Unstructured (rebuilt mesh)", unstructured_mesh(2, 0)},
                                    {"Kershaw, d = 2", kershaw_mesh(2, 6, 0.3)}}) {
    for (std::int32_t cell = 0; cell < mesh.cells(); ++cell)
      add_outline(rows, panel, mesh, {cell, 0});
  }
  const Mesh solid = kershaw_mesh(3, 6, 0.3);
  for (const CellFacet& at : solid.topology().boundary())
    add_outline(rows, "Kershaw, d = 3", solid, at);
  return run.write(rows);
}

}  // namespace
}  // namespace fdmstar::cli

int main(int argc, char** argv) {
  return fdmstar::cli::experiment_main(argc, argv, "figure8", "Figure 8: the base meshes",
                                       fdmstar::cli::figure8);
}
