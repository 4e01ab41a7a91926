#include "support/figure_data.hpp"

int main(int argc, char** argv) {
  using namespace fdmstar;
  const auto body = [](const cli::Experiment& run) {
    return run.write(cli::star_patterns([](int dim) { return continuous_element(dim, 4); }));
  };
  return cli::experiment_main(argc, argv, "figure5", "Figure 5: a star's matrix and factor", body);
}
