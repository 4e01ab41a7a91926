#include <nlohmann/json.hpp>

#include "fdmstar/base/errors.hpp"
#include "fdmstar/harness/presets.hpp"
#include "fdmstar/harness/solver.hpp"
#include "support/experiment.hpp"

namespace fdmstar::cli {
namespace {

/// The displacement at the corners of each cell, for the table's picture.
Json displacement(const Case& settings) {
  const Domain domain = make_domain(settings, make_base_mesh(settings));
  MemoryBudget budget;
  Profile profile;
  const Solver solver(settings, domain, budget, profile);
  const Vector b = solver.load(source_of(settings));
  Vector x(b.size());
  if (!solver.solve(b, x).converged) throw SolverError("the beam of the picture did not converge");
  const auto corners = sample(solver.space(), x, lobatto_rule(2));
  Json rows;
  for (Index cell = 0; cell < domain.finest().cells(); ++cell) {
    for (const int corner : {0, 1, 3, 2}) {
      const auto& [position, u, measure] = corners[4 * cell + corner];
      rows.push_back(
          {{"id", cell}, {"x", position[0]}, {"y", position[1]}, {"ux", u[0]}, {"uy", u[1]}});
    }
  }
  return rows;
}

int table6(const Experiment& run) {
  std::vector<Case> cases;
  for (const auto& [dim, degree] :
       {std::pair{2, 3}, {2, 7}, {2, 15}, {2, 31}, {3, 3}, {3, 7}, {3, 11}}) {
    Case& c = cases.emplace_back(run.base);
    c.problem = "mixed";
    c.mesh = "beam";
    c.krylov = "gmres";
    c.dim = dim;
    c.degree = degree;
  }
  const int status = run.sweep(cases);
  prepare_runtime(1);
  run.folder.write_csv("table6_beam", displacement(choose_solver(complete(cases.front()), {})));
  return status;
}

}  // namespace
}  // namespace fdmstar::cli

int main(int argc, char** argv) {
  return fdmstar::cli::experiment_main(argc, argv, "table6", "Table 6: the incompressible beam",
                                       fdmstar::cli::table6);
}
