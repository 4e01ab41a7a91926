#include "fdmstar/mesh/distribute.hpp"

#include <metis.h>

#include <algorithm>

#include "fdmstar/errors.hpp"
#include "fdmstar/parallel/exchange.hpp"

namespace fdmstar {

std::vector<std::int32_t> partition(const Mesh& mesh, int processes) {
  std::vector<idx_t> offsets{0};
  std::vector<idx_t> neighbours;
  for (Index cell = 0; cell < mesh.cells(); ++cell) {
    for (int facet = 0; facet < 2 * mesh.dim(); ++facet) {
      const idx_t other = mesh.topology().neighbour(cell, facet).cell;
      if (other >= 0 &&
          std::count(neighbours.begin() + offsets.back(), neighbours.end(), other) == 0)
        neighbours.push_back(other);
    }
    offsets.push_back(narrow(std::ssize(neighbours)));
  }
  std::array<idx_t, METIS_NOPTIONS> options{};
  METIS_SetDefaultOptions(options.data());
  options[METIS_OPTION_UFACTOR] = 5;  // thousandths of imbalance
  idx_t cells = narrow(mesh.cells());
  idx_t constraints = 1;
  idx_t parts = processes;
  idx_t cut = 0;
  std::vector<idx_t> part_of(cells);
  // METIS prints complaints about parts of a cell or two, and leaves some empty.
  if (cells >= 4 * parts &&
      METIS_PartGraphRecursive(&cells, &constraints, offsets.data(), neighbours.data(), nullptr,
                               nullptr, nullptr, &parts, nullptr, nullptr, options.data(), &cut,
                               part_of.data()) != METIS_OK) {
    throw SolverError("METIS could not partition the mesh");
  }
  std::vector<bool> used(parts);
  for (const idx_t part : part_of) used[part] = true;
  if (std::count(used.begin(), used.end(), false) > 0) {
    for (Index cell = 0; cell < cells; ++cell) part_of[cell] = narrow(cell * parts / cells);
  }
  return {part_of.begin(), part_of.end()};
}

Mesh share_of(const Mesh& base, std::span<const std::int32_t> process_of, int process) {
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
      share.homes.push_back({cell, process_of[cell], indices[cell]});
      share.ghosts += ghost ? 1 : 0;
    }
  }
  return {std::move(share), base};
}

void fetch_ghost_cells(const Mesh& mesh, Index width, Span values) {
  if (mesh.list().homes.empty()) return;
  std::vector<Remote> sources;
  for (const Home& home : std::span(mesh.list().homes).subspan(mesh.cells())) {
    for (Index k = 0; k < width; ++k)
      sources.push_back({home.process, narrow(home.index * width + k)});
  }
  const auto exchange = exchange_library().make(Team::current(), mesh.cells() * width, sources);
  exchange->begin_fetch(values.data(), values.data() + mesh.cells() * width);
  exchange->end_fetch();
}

}  // namespace fdmstar
