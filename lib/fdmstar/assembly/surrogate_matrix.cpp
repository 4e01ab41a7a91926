#include <algorithm>
#include "fdmstar/assembly/global_matrices.hpp"
#include "fdmstar/assembly/surrogate_cell.hpp"

namespace fdmstar {
namespace {

/// Calls visit(row, column, value) for the entries of all cells.
template <class Visit>
void for_each_cell_entry(const Surrogate& surrogate, const std::vector<CellEntry>& entries,
                         Visit visit) {
  const Space& space = surrogate.space();
  for (Index cell = 0; cell < space.mesh().cells(); ++cell) {
    for (int c = 0; c < space.element().component_count(); ++c) {
      const int offset = space.element().components[c].offset;
      for (const CellEntry& entry : entries) {
        const Unknown row = space.unknown(cell, offset + entry.row);
        const Unknown col = space.unknown(cell, offset + entry.col);
        if (std::max(row.index, col.index) < space.free_size())
          visit(row.index, col.index, row.sign * col.sign * entry.value(surrogate, cell, c));
      }
    }
  }
}

}  // namespace

SparseMatrix assemble_surrogate(const Surrogate& surrogate, MemoryBudget& budget) {
  const Space& space = surrogate.space();
  const std::vector<CellEntry> of_cell = cell_entries(space, false);
  const Index count =
      std::ssize(of_cell) * space.mesh().cells() * space.element().component_count();
  budget.reserve(assembly_bytes_per_entry * static_cast<double>(count));
  std::vector<SparseEntry> entries;
  std::vector<double> values;
  entries.reserve(count);
  values.reserve(count);
  for_each_cell_entry(surrogate, of_cell, [&](std::int32_t row, std::int32_t col, double value) {
    entries.push_back({row, col});
    values.push_back(value);
  });
  return make_matrix(space.size(), entries, values);
}

Vector surrogate_diagonal(const Surrogate& surrogate) {
  Vector diagonal(surrogate.space().size());
  for_each_cell_entry(
      surrogate, cell_entries(surrogate.space(), true),
      [&](std::int32_t row, std::int32_t, double value) { diagonal[row] += value; });
  return diagonal;
}

}  // namespace fdmstar
