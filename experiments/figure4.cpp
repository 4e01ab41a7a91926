#include "support/figure_data.hpp"

int main(int argc, char** argv) {
  using namespace fdmstar;
  const auto body = [](const cli::Experiment& run) {
    cli::write_bases(run, {{"FDM", BasisKind::fdm}});
    return 0;
  };
  return cli::experiment_main(argc, argv, "figure4", "Figure 4: the FDM basis", body);
}
