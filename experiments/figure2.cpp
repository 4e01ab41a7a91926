#include "fdmstar/mesh/generators.hpp"
#include "support/figure_data.hpp"

int main(int argc, char** argv) {
  using namespace fdmstar;
  const auto body = [](const cli::Experiment& run) {
    const Mesh mesh = unstructured_mesh(2, 0);
    Json rows;
    for (const auto& [panel, cells] :
         {std::pair{"Structured star", 4}, {"Star of five cells", 5}}) {
      Index vertex = 0;
      while (std::ssize(mesh.topology().star(vertex)) != cells) ++vertex;
      cli::add_star_subdomain(rows, panel, mesh, vertex);
    }
    return run.write(rows);
  };
  return cli::experiment_main(argc, argv, "figure2", "Figure 2: structured and unstructured stars",
                              body);
}
