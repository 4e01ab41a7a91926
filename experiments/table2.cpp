#include "support/experiment.hpp"
#include "support/paper_cases.hpp"

// The cases are those of Table 1, so a folder that has them runs nothing.
int main(int argc, char** argv) {
  using namespace fdmstar::cli;
  return experiment_main(argc, argv, "table2", "Table 2: condition numbers for Poisson",
                         [](const Experiment& run) { return run.sweep(poisson_cases(run.base)); });
}
