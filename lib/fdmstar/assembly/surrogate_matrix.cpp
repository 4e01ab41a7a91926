#include <algorithm>
#include "fdmstar/assembly/global_matrices.hpp"

namespace fdmstar {
namespace {

/// An entry of one component's cell matrix. It is linear in mu along each axis, and in the mass.
struct CellEntry {
  int row;
  int col;
  std::array<double, 4> parts;

  double value(const Surrogate& surrogate, Index cell, int component) const {
    const Point& mu = surrogate.mu(cell, component);
    return parts[0] * mu[0] + parts[1] * mu[1] + parts[2] * mu[2] +
           parts[3] * surrogate.means(cell).mass;
  }
};

std::vector<CellEntry> cell_entries(const Space& space, bool diagonal_only) {
  const Component& scalar = space.element().components[0];
  const Matrix mass = scalar.basis(0).mass();
  const Matrix stiffness = scalar.basis(0).stiffness();
  std::vector<CellEntry> entries;
  for (int row = 0; row < scalar.size(); ++row) {
    for (int col = diagonal_only ? row : 0; col < (diagonal_only ? row + 1 : scalar.size());
         ++col) {
      const Shape i = unflatten(row, scalar.shape);
      const Shape j = unflatten(col, scalar.shape);
      std::array<double, 4> parts{1, 1, space.dim() == 3 ? 1.0 : 0.0, 1};
      for (int axis = 0; axis < space.dim(); ++axis) {
        for (int part = 0; part < 4; ++part)
          parts[part] *= (part == axis ? stiffness : mass)(i[axis], j[axis]);
      }
      if (parts != std::array<double, 4>{}) entries.push_back({row, col, parts});
    }
  }
  return entries;
}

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
