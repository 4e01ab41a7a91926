#include "fdmstar/stars/condensation/condensed_cell.hpp"

#include <algorithm>
#include <numeric>
#include <tuple>

namespace fdmstar {
namespace {

std::vector<int> interior_first(const Space& space) {
  std::vector<int> locals(space.element().components[0].size());
  std::iota(locals.begin(), locals.end(), 0);
  std::stable_partition(locals.begin(), locals.end(),
                        [&](int local) { return !space.shared(local); });
  return locals;
}

std::vector<CellEntry> lower_entries(const Space& space, const std::vector<int>& locals) {
  std::vector<int> numbers(locals.size());
  for (int k = 0; k < std::ssize(locals); ++k) numbers[locals[k]] = k;
  std::vector<CellEntry> lower;
  for (CellEntry entry : cell_entries(space, false)) {
    entry.row = numbers[entry.row];
    entry.col = numbers[entry.col];
    if (entry.row >= entry.col) lower.push_back(entry);
  }
  std::ranges::sort(lower, {}, [](const CellEntry& e) { return std::tuple(e.col, e.row); });
  return lower;
}

SparsePattern pattern_by_columns(const std::vector<CellEntry>& entries, Index columns) {
  std::vector<SparseEntry> positions;
  positions.reserve(entries.size());
  for (const CellEntry& entry : entries) positions.push_back({entry.col, entry.row});
  return make_pattern(columns, positions);
}

}  // namespace

CondensedCell::CondensedCell(const Surrogate& surrogate)
    : surrogate_(&surrogate),
      interior_(power(surrogate.space().element().degree() - 1, surrogate.space().dim())),
      locals_(interior_first(surrogate.space())),
      entries_(lower_entries(surrogate.space(), locals_)),
      lower_(pattern_by_columns(entries_, std::ssize(locals_))),
      schur_(lower_, interior_) {}

std::vector<int> CondensedCell::locals(int component) const {
  std::vector<int> shared(locals_.begin() + interior_, locals_.end());
  for (int& local : shared) local += surrogate_->space().element().components[component].offset;
  return shared;
}

ConstSpan CondensedCell::values(Index cell, int component, Vector& room) const {
  Vector whole(entries_.size());
  for (std::size_t k = 0; k < entries_.size(); ++k)
    whole[k] = entries_[k].value(*surrogate_, cell, component);
  room = schur_.values(whole);
  return room;
}

}  // namespace fdmstar
