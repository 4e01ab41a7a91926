#include "support/experiment.hpp"
#include "support/paper_cases.hpp"

int main(int argc, char** argv) {
  using namespace fdmstar::cli;
  const auto body = [](const Experiment& run) {
    std::vector<fdmstar::Case> cases;
    for (fdmstar::Case c : paper_rows(run.base)) {
      c.problem = "elasticity";
      for (const char* lambda : {"0", "1", "10", "100", "1000"}) {
        c.lambda = {lambda};
        cases.push_back(c);
      }
    }
    return run.sweep(cases);
  };
  return experiment_main(argc, argv, "table3", "Table 3: PCG iterations for primal elasticity",
                         body);
}
