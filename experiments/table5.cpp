#include "support/experiment.hpp"
#include "support/paper_cases.hpp"

int main(int argc, char** argv) {
  using namespace fdmstar::cli;
  return experiment_main(
      argc, argv, "table5", "Table 5: GMRES iterations for mixed elasticity",
      [](const Experiment& run) { return sweep_mixed_cases(run, fdmstar::Krylov::gmres); });
}
