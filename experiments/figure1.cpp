#include "fdmstar/mesh/generators.hpp"
#include "support/figure_data.hpp"

int main(int argc, char** argv) {
  using namespace fdmstar;
  const auto body = [](const cli::Experiment& run) {
    const Mesh even = cartesian_mesh(2, 4);
    Json rows;
    cli::add_star_subdomain(rows, "Vertex star", even,
                            even.topology().entity(5, reference::corner_slot(3)));
    cli::add_cell_subdomain(rows, "Cell-centred", even, 5);
    return run.write(rows);
  };
  return cli::experiment_main(argc, argv, "figure1", "Figure 1: two kinds of subdomain", body);
}
