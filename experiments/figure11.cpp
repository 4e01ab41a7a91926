#include "support/figure_data.hpp"

int main(int argc, char** argv) {
  using namespace fdmstar;
  const auto body = [](const cli::Experiment& run) {
    return run.write(cli::star_patterns([](int dim) { return broken_element(dim, 4); }));
  };
  return cli::experiment_main(argc, argv, "figure11", "Figure 11: the same with interior penalty",
                              body);
}
