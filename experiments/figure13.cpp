#include "support/figure_data.hpp"
#include "support/paper_cases.hpp"

int main(int argc, char** argv) {
  using namespace fdmstar::cli;
  return experiment_main(
      argc, argv, "figure13", "Figure 13: the GMRES solver", [](const Experiment& run) {
        return run.write(solver_tree(mixed_cases(run.base, fdmstar::Krylov::gmres).front()));
      });
}
