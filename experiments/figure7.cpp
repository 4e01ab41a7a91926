#include "support/figure_data.hpp"

int main(int argc, char** argv) {
  using namespace fdmstar;
  const auto body = [](const cli::Experiment& run) {
    Case settings = run.base;
    settings.solver.refine = 1;
    return run.write(cli::solver_tree(settings));
  };
  return cli::experiment_main(argc, argv, "figure7", "Figure 7: the Poisson solver", body);
}
