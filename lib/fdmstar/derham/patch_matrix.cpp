#include "fdmstar/derham/patch_matrix.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <set>

namespace fdmstar {
namespace {

/// When each entity of a star is eliminated. Facets that share no cell go first, then a second such
/// set, and so on, which is nested dissection on a regular star. Then the lower dimensions follow.
std::vector<int> elimination_ranks(const StarFamily& family, std::span<const int> slots) {
  const int count = std::ranges::max(family.entities) + 1;
  std::vector<int> colours(count, -1);
  std::vector<int> ranks(count);
  for (std::size_t k = 0; k < family.entities.size(); ++k) {
    const int entity = family.entities[k];
    if (entity < 0 || colours[entity] >= 0) continue;
    std::set<int> taken;
    for (std::size_t i = 0; i < family.entities.size(); ++i) {
      if (family.entities[i] != entity) continue;
      for (const int other : std::span(family.entities).subspan(i - i % slots.size(), slots.size()))
        taken.insert(other < 0 ? -1 : colours[other]);
    }
    // The frames continue each other, so on a regular star one slot has the facets of one plane.
    int& colour = colours[entity] = narrow(Index(k % slots.size()));
    while (taken.contains(colour)) ++colour;
    ranks[entity] =
        ((3 - reference::slot_dim(slots[k % slots.size()])) * 2 * count + colour) * count + entity;
  }
  return ranks;
}

}  // namespace

PieceFrames::PieceFrames(const Space& space, const CellPiece& piece) : space_(&space) {
  Index order = 0;
  for (const Shape& axes : axis_orders(space.dim())) {
    orders_[flatten(axes, {3, 3, 3})] = order++;
    for (int origin = 0; origin < reference::corners(space.dim()); ++origin) {
      const std::vector<Unknown> all = seen_from(space.element(), {axes, origin});
      std::vector<Unknown>& table = tables_.emplace_back();
      for (const std::int32_t local : std::span(piece.locals()).subspan(piece.interior_size()))
        table.push_back(all[local]);
    }
  }
}

PatchMatrix::PatchMatrix(const Space& space, const CellPiece& piece, const PieceFrames& frames,
                         const StarFamily& family, const PatchMethod& method)
    : exact_(method.exact), terms_(family.cells_per_star) {
  const std::vector<int> slots = slots_around(space, method.centre_dim);
  const std::vector<int> ranks = elimination_ranks(family, slots);
  const auto locals = std::span(piece.locals()).subspan(piece.interior_size());
  const Index shared = std::ssize(locals);

  // The first star stands for all. Its global unknowns tell which coefficients are one.
  std::vector<std::tuple<int, Index>> by_rank;
  for (Index k = 0; k < family.cells_per_star * shared; ++k) {
    const Index slot = std::ranges::find(slots, space.slot(locals[k % shared])) - slots.begin();
    const int entity = family.entities[k / shared * std::ssize(slots) + slot];
    if (entity >= 0) by_rank.emplace_back(ranks[entity], k);
  }
  std::ranges::sort(by_rank);
  std::map<std::int32_t, Unknown> in_star;
  std::vector<std::int32_t> columns(family.cells_per_star * shared, -1);
  std::vector<double> scales(columns.size());
  for (const auto& [rank, k] : by_rank) {
    const Unknown global = frames.unknown(family.cells[k / shared], k % shared);
    const auto [found, fresh] =
        in_star.try_emplace(global.index, Unknown{narrow(std::ssize(unknowns_)), global.sign});
    if (fresh) unknowns_.push_back({narrow(k / shared), narrow(k % shared)});
    columns[k] = found->second.index;
    scales[k] = found->second.sign * global.sign /
                std::sqrt(method.weights[reference::slot_dim(space.slot(locals[k % shared]))]);
  }

  const SparsePattern& of_piece = piece.pattern();
  std::vector<SparseEntry> entries;
  for (Index j = 0; j < std::ssize(columns); ++j) {
    if (columns[j] < 0) continue;
    const Index line = piece.interior_size() + j % shared;
    for (Index k = of_piece.offsets[line]; k < of_piece.offsets[line + 1]; ++k) {
      const Index i = j + of_piece.indices[k] - line;
      if (columns[i] < 0) continue;
      entries.push_back({std::min(columns[i], columns[j]), std::max(columns[i], columns[j])});
      terms_[j / shared].push_back({0, narrow(k), scales[i] * scales[j]});
    }
  }
  const Index size = std::ssize(unknowns_);
  SparsePattern lower = make_pattern(size, entries);
  elimination_ = {exact_ ? kernels::with_fill(lower, size) : std::move(lower), size};
  auto entry = entries.begin();
  for (std::vector<kernels::LaneTerm>& of_member : terms_) {
    for (kernels::LaneTerm& term : of_member) term.target = narrow(pattern().position(*entry++));
  }
}

void PatchMatrix::factorise(double* values, double* work) const {
  // Without fill, a pivot that is far below its diagonal entry comes from what was dropped.
  constexpr double least_incomplete_pivot = 1e-3;
  kernels::eliminate_lanes(elimination_, exact_ ? least_exact_pivot : least_incomplete_pivot,
                           values, work);
}

}  // namespace fdmstar
