#include "support/experiment.hpp"

int main(int argc, char** argv) {
  using namespace fdmstar::cli;
  const auto body = [](const Experiment& run) {
    std::vector<fdmstar::Case> cases;
    for (const auto& [dim, degree] : {std::pair{2, 3}, {2, 7}, {2, 15}, {2, 31}, {3, 3}, {3, 7}, {3, 11}}) {
      fdmstar::Case& c = cases.emplace_back(run.base);
      c.problem = "mixed";
      c.mesh = "beam";
      c.krylov = "gmres";
      c.dim = dim;
      c.degree = degree;
    }
    return run.sweep(cases);
  };
  return experiment_main(argc, argv, "table6", "Table 6: the incompressible beam", body);
}
