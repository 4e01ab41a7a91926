#include "fdmstar/stars/merged/merged_matrix.hpp"

#include <algorithm>
#include <limits>
#include <numeric>
#include <unordered_map>
#include <utility>

namespace fdmstar {
namespace {

/// Which of an entity's vertices are in a set.
struct Incidence {
  int count = 0;
  int first = std::numeric_limits<int>::max();
};

using Incidences = std::array<Incidence, reference::slots(3)>;

Incidences incidences_by_slot(const Topology& topology, const MergedVertices& merged, Index set,
                              Index cell) {
  Incidences incidences;
  for (int corner = 0; corner < reference::corners(topology.dim()); ++corner) {
    const int position =
        merged.position(set, topology.entity(cell, reference::corner_slot(corner)));
    if (position < 0) continue;
    for (int mask = 0; mask < reference::corners(topology.dim()); ++mask) {
      Incidence& incidence = incidences[reference::slot_from_corner(corner, mask)];
      incidence = {incidence.count + 1, std::min(incidence.first, position)};
    }
  }
  return incidences;
}

/// An unknown of the patch, as one row of one cell's matrix.
struct Occurrence {
  std::uint64_t order;
  Index row;  // counted through all the cells
  Unknown unknown;
  std::array<std::uint8_t, 2> stars;
};

/// Vertex by vertex: first what joins it to later ones, then its own facets, edges and itself.
/// Along a line, the strong couplings then cause no fill.
std::uint64_t order_of(Incidence incidence, int entity_dim, std::int32_t unknown) {
  const auto kind = static_cast<std::uint64_t>((8 - incidence.count) * 4 + 3 - entity_dim);
  return static_cast<std::uint64_t>(incidence.first) << 36 | kind << 31 | unknown;
}

/// How the rows of the cells around a set enter its patch.
struct PatchRows {
  std::vector<std::int32_t> cells;
  /// By cell and row: the place in the patch, or -1.
  std::vector<Unknown> places;
  /// The rows that are in the patch, in its order.
  std::vector<Occurrence> occurrences;
  /// Whether no boundary holds the patch.
  bool floats;
};

/// Fills the unknowns and the stars of `matrix`, from these coefficients of each cell.
PatchRows list_rows(const Space& space, const MergedVertices& merged, Index set,
                    std::span<const int> locals, MergedMatrix& matrix) {
  const Topology& topology = space.mesh().topology();
  std::vector<std::int32_t> cells = cells_around(topology, merged.sets()[set]);
  const Index rows = std::ssize(locals);
  std::vector<Occurrence> occurrences;
  for (Index k = 0; k < std::ssize(cells); ++k) {
    const Incidences incidences = incidences_by_slot(topology, merged, set, cells[k]);
    for (Index row = 0; row < rows; ++row) {
      const int slot = space.slot(locals[row]);
      if (incidences[slot].count == 0 || space.is_constrained(cells[k], locals[row])) continue;
      const Unknown unknown = space.unknown(cells[k], locals[row]);
      const int entity_dim = reference::slot_dim(slot);
      occurrences.push_back({order_of(incidences[slot], entity_dim, unknown.index),
                             k * rows + row,
                             unknown,
                             {static_cast<std::uint8_t>(incidences[slot].count),
                              static_cast<std::uint8_t>(reference::corners(entity_dim))}});
    }
  }
  std::ranges::stable_sort(occurrences, {}, &Occurrence::order);

  std::vector<Unknown> places(cells.size() * rows, {-1, 0});
  for (const auto& [order, row, unknown, stars] : occurrences) {
    if (matrix.unknowns.empty() || matrix.unknowns.back() != unknown.index) {
      matrix.unknowns.push_back(unknown.index);
      matrix.stars.push_back(stars);
    }
    places[row] = {narrow(std::ssize(matrix.unknowns)) - 1, unknown.sign};
  }
  const bool floats = occurrences.size() == places.size();
  return {std::move(cells), std::move(places), std::move(occurrences), floats};
}

/// Rounding hides the soft axis of a cell that is 10^7 times longer than it is thick. A patch that
/// floats is singular even without rounding.
void raise_diagonal(SparseMatrix& lower, bool floats) {
  for (Index column = 0; column < lower.rows(); ++column)
    lower.values[lower.pattern.offsets[column]] *= 1 + (floats ? 1e-8 : 1e-14);
}

}  // namespace

std::vector<std::int32_t> cells_around(const Topology& topology, const MergedVertices::Set& set) {
  std::vector<std::int32_t> cells;
  for (const std::int32_t vertex : set.vertices) {
    for (const CellCorner& at : topology.star(vertex)) cells.push_back(at.cell);
  }
  std::ranges::sort(cells);
  cells.erase(std::unique(cells.begin(), cells.end()), cells.end());
  return cells;
}

MergedAssembler::MergedAssembler(const Space& space, const CellComplements& condensed,
                                 const MergedVertices& merged)
    : space_(&space), condensed_(&condensed), merged_(&merged) {
  const SparsePattern& lower = condensed.pattern();
  std::vector<SparseEntry> entries;
  for (std::int32_t j = 0; j < lower.lines(); ++j) {
    for (const std::int32_t i : lower.line(j)) entries.insert(entries.end(), {{j, i}, {i, j}});
  }
  whole_ = make_pattern(lower.lines(), entries);
  for (std::int32_t j = 0; j < lower.lines(); ++j) {
    for (const std::int32_t i : whole_.line(j))
      positions_.push_back(narrow(lower.position({std::min(i, j), std::max(i, j)})));
  }
}

MergedMatrix MergedAssembler::assemble(Index set, int block) const {
  MergedMatrix matrix;
  const PatchRows patch = list_rows(*space_, *merged_, set, condensed_->locals(block), matrix);
  std::vector<Vector> rooms(patch.cells.size());
  std::vector<ConstSpan> of_cells(patch.cells.size());
  for (std::size_t k = 0; k < rooms.size(); ++k)
    of_cells[k] = condensed_->values(patch.cells[k], block, rooms[k]);

  const Index rows = whole_.lines();
  auto& [offsets, indices] = matrix.lower.pattern;
  std::vector<double> sums(matrix.unknowns.size());  // of the present column
  std::vector<std::int32_t> last_column(sums.size(), -1);
  auto next = patch.occurrences.begin();
  for (std::int32_t column = 0; column < std::ssize(sums); ++column) {
    for (; next != patch.occurrences.end() && patch.places[next->row].index == column; ++next) {
      const Index cell = next->row / rows;
      const Index own = next->row % rows;
      for (Index at = whole_.offsets[own]; at < whole_.offsets[own + 1]; ++at) {
        const Unknown i = patch.places[cell * rows + whole_.indices[at]];
        if (i.index < column) continue;
        if (std::exchange(last_column[i.index], column) != column) indices.push_back(i.index);
        sums[i.index] += i.sign * next->unknown.sign * of_cells[cell][positions_[at]];
      }
    }
    std::sort(indices.begin() + offsets.back(), indices.end());
    for (Index k = offsets.back(); k < std::ssize(indices); ++k)
      matrix.lower.values.push_back(std::exchange(sums[indices[k]], 0));
    offsets.push_back(std::ssize(indices));
  }
  raise_diagonal(matrix.lower, patch.floats);
  return matrix;
}

MergedMatrix extract_merged(const Space& space, const SparseMatrix& whole,
                            const MergedVertices& merged, Index set, int component) {
  const Component& of_cell = space.element().components[component];
  std::vector<int> locals(of_cell.size());
  std::iota(locals.begin(), locals.end(), of_cell.offset);
  MergedMatrix matrix;
  const bool floats = list_rows(space, merged, set, locals, matrix).floats;
  std::unordered_map<std::int32_t, std::int32_t> places;
  for (const std::int32_t unknown : matrix.unknowns)
    places.emplace(unknown, narrow(std::ssize(places)));
  std::vector<SparseEntry> entries;
  std::vector<double> values;
  for (std::int32_t column = 0; column < std::ssize(matrix.unknowns); ++column) {
    const Index* range = &whole.pattern.offsets[matrix.unknowns[column]];
    for (Index at = range[0]; at < range[1]; ++at) {
      const auto row = places.find(whole.pattern.indices[at]);
      if (row == places.end() || row->second < column) continue;
      entries.push_back({column, row->second});
      values.push_back(whole.values[at]);
    }
  }
  matrix.lower = make_matrix(std::ssize(matrix.unknowns), entries, values);
  raise_diagonal(matrix.lower, floats);
  return matrix;
}

}  // namespace fdmstar
