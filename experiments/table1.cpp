#include "support/experiment.hpp"
#include "support/paper_cases.hpp"

int main(int argc, char** argv) {
  using namespace fdmstar::cli;
  return experiment_main(argc, argv, "table1", "Table 1: PCG iterations for Poisson",
                         [](const Experiment& run) { return run.sweep(poisson_cases(run.base)); });
}
