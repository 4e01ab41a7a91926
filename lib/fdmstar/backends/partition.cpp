#include "fdmstar/backends/partition.hpp"

#include <metis.h>
#include <algorithm>
#include "fdmstar/errors.hpp"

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

}  // namespace fdmstar
