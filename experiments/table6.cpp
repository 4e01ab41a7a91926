#include <nlohmann/json.hpp>

#include "fdmstar/errors.hpp"
#include "fdmstar/forms/functions.hpp"
#include "fdmstar/records/run.hpp"
#include "support/experiment.hpp"

namespace fdmstar::cli {
namespace {

/// The displacement at the corners of each cell, for the table's picture.
Json displacement(const Case& settings) {
  Computation beam(settings);
  beam.run();
  if (beam.record().status != Status::ok)
    throw SolverError("the beam of the picture was not solved: " + beam.record().message);
  const auto corners = sample(beam.system().space(), beam.solution().values, lobatto_rule(2));
  Json rows;
  for (Index cell = 0; cell < beam.domain().finest().cells(); ++cell) {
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
    c.solver.krylov = Krylov::gmres;
    c.dim = dim;
    c.degree = degree;
  }
  const int status = run.sweep(cases);

  run.folder.write_csv("table6_beam", displacement(cases.front()));
  return status;
}

}  // namespace
}  // namespace fdmstar::cli

int main(int argc, char** argv) {
  return fdmstar::cli::experiment_main(argc, argv, "table6", "Table 6: the incompressible beam",
                                       fdmstar::cli::table6);
}
