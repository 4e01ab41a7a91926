#include "fdmstar/mesh/distribute.hpp"

#include <algorithm>
#include <numeric>

#include "fdmstar/parallel/exchange.hpp"

namespace fdmstar {

Mesh share_of(const Mesh& base, std::span<const std::int32_t> process_of,
              const Communicator& communicator, bool by_process) {
  const int process = communicator.rank();
  const CellList& whole = base.list();
  const int corners = reference::corners(whole.dim);
  const auto vertices = [&](Index cell) {
    return std::span(whole.vertices).subspan(cell * corners, corners);
  };
  std::vector<bool> near(*std::ranges::max_element(whole.vertices) + 1);
  std::vector<std::int32_t> counts(*std::ranges::max_element(process_of) + 1);
  std::vector<std::int32_t> indices;
  for (Index cell = 0; cell < base.cells(); ++cell) {
    indices.push_back(counts[process_of[cell]]++);
    for (const std::int32_t vertex : vertices(cell))
      near[vertex] = near[vertex] || process_of[cell] == process;
  }

  std::vector<std::int32_t> firsts(counts.size());
  std::exclusive_scan(counts.begin(), counts.end(), firsts.begin(), 0);

  CellList share = whole.without_cells();
  for (const bool ghost : {false, true}) {
    for (std::int32_t cell = 0; cell < base.cells(); ++cell) {
      if ((process_of[cell] != process) != ghost ||
          std::ranges::none_of(vertices(cell), [&](std::int32_t v) { return bool{near[v]}; }))
        continue;
      std::ranges::copy(vertices(cell), std::back_inserter(share.vertices));
      std::ranges::copy(whole.cell_nodes(cell), std::back_inserter(share.nodes));
      share.labels.push_back(cell_label(whole.labels, cell));
      share.origins.push_back({cell});
      const std::int32_t number = by_process ? firsts[process_of[cell]] + indices[cell] : cell;
      share.homes.push_back({number, process_of[cell], indices[cell]});
      share.ghosts += ghost ? 1 : 0;
    }
  }
  return {std::move(share), base, communicator};
}

void fetch_ghost_cells(const Mesh& mesh, Index width, Span values) {
  if (mesh.list().homes.empty()) return;
  std::vector<Remote> sources;
  for (const Home& home : std::span(mesh.list().homes).subspan(mesh.cells())) {
    for (Index k = 0; k < width; ++k)
      sources.push_back({home.process, narrow(home.index * width + k)});
  }
  const auto exchange = exchange_library().make(mesh.communicator(), mesh.cells() * width, sources);
  exchange->begin_fetch(values.data(), values.data() + mesh.cells() * width);
  exchange->end_fetch();
}

}  // namespace fdmstar
