#include "fdmstar/forms/penalty.hpp"

#include <algorithm>

#include "fdmstar/forms/geometry/batch_geometry.hpp"

namespace fdmstar {
namespace {

/// The largest G_aa on each cell's Lobatto grid, which includes its facets.
std::vector<Point> largest_metrics(const Mesh& mesh) {
  Rule grid = lobatto_rule(mesh.cartesian() ? 2 : 2 * mesh.list().geometry_degree + 1);
  std::fill(grid.weights.begin(), grid.weights.end(), 1.0);
  const Batches batches(mesh.cells());
  std::vector<Point> largest(batches.count() * batches.lanes);
  const auto visit = [&](const BatchGeometry& geometry, Index batch, int) {
    double* metric = thread_scratch(geometry.size());
    for (int a = 0; a < mesh.dim(); ++a) {
      geometry.write_metric(a, a, metric, batches.lanes);
      for (Index k = 0; k < geometry.size(); ++k) {
        double& entry = largest[batches.first(batch) + k % batches.lanes][a];
        entry = std::max(entry, metric[k]);
      }
    }
  };
  for_each_plane(mesh, {grid, grid, grid}, BatchGeometry::Positions::without, visit);
  return largest;
}

}  // namespace

double average_weight(const Space& space, Index cell, int facet) {
  if (space.mesh().topology().neighbour(cell, facet).exists()) return 0.5;
  return space.on_dirichlet(cell, reference::facet_slot(space.dim(), facet)) ? 1 : 0;
}

std::vector<double> facet_penalties(const Discretisation& problem) {
  const Space& space = problem.space;
  const double p = space.element().degree();
  const double mu = problem.form.mu({}, 0);
  const std::vector<Point> metrics = largest_metrics(space.mesh());
  std::vector<double> penalties;
  for (Index cell = 0; cell < space.mesh().cells(); ++cell) {
    for (int facet = 0; facet < 2 * space.dim(); ++facet) {
      const CellFacet other = space.mesh().topology().neighbour(cell, facet);
      const double here = metrics[cell][facet / 2];
      const double there = other.exists() ? metrics[other.cell][other.facet / 2] : here;
      const double weight = average_weight(space, cell, facet);
      if (space.element().piola) {
        penalties.push_back(weight == 0 ? 0 : mu * p * (p + 1) * (here + there) / 4);
      } else {
        penalties.push_back(weight * mu * (p + 1) * (p + 1) * std::max(here, there));
      }
    }
  }
  return penalties;
}

}  // namespace fdmstar
