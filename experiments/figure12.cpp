#include "support/figure_data.hpp"
#include "support/paper_cases.hpp"

int main(int argc, char** argv) {
  using namespace fdmstar::cli;
  return experiment_main(
      argc, argv, "figure12", "Figure 12: the MINRES solver", [](const Experiment& run) {
        return run.write(solver_tree(mixed_cases(run.base, fdmstar::Krylov::minres).front()));
      });
}
