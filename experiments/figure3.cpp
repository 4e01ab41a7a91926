#include "support/figure_data.hpp"

int main(int argc, char** argv) {
  using namespace fdmstar;
  const auto body = [](const cli::Experiment& run) {
    cli::write_bases(run,
                     {{"Lobatto", BasisKind::lobatto}, {"Hierarchical", BasisKind::hierarchical}});
    return 0;
  };
  return cli::experiment_main(argc, argv, "figure3", "Figure 3: the Lobatto and hierarchical bases",
                              body);
}
