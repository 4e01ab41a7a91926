#include "fdmstar/stars/merged/long_edge_level.hpp"

#include <cmath>
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {

std::unique_ptr<const LongEdgeLevel> LongEdgeLevel::make(const Surrogate& surrogate,
                                                         const MergedVertices& merged,
                                                         MemoryBudget& budget) {
  const Space& space = surrogate.space();
  if (space.dim() < 3 || space.element().degree() < 2) return nullptr;
  const LongEdges edges(surrogate, merged);
  if (space.communicator().max(edges.edges) == 0) return nullptr;
  return std::make_unique<LongEdgeLevel>(surrogate, edges, budget);
}

LongEdgeLevel::LongEdgeLevel(const Surrogate& surrogate, const LongEdges& edges,
                             MemoryBudget& budget)
    : space_(&surrogate.space()), correction_(space_->free_size() - space_->interior_size()) {
  // An edge or a vertex has about four faces.
  const double per_function =
      4.0 * space_->element().component_count() * std::pow(space_->element().degree(), 2);
  budget.reserve(assembly_bytes_per_entry * per_function * (edges.edges + edges.vertices));
  std::vector<SparseEntry> entries;
  std::vector<double> values;
  for (const auto make_subspace : {make_edge_modes, make_end_modes}) {
    const std::unique_ptr<BlockSubspace> subspace = make_subspace(surrogate, edges);
    const Index before = std::ssize(blocks_);
    add_blocks(*subspace, budget);
    for (Index k = before; k < std::ssize(blocks_); ++k) {
      subspace->for_each_coefficient(
          narrow(k - before), [&](std::int32_t function, std::int32_t unknown, double value) {
            entries.push_back(
                {narrow(unknown - space_->interior_size()), narrow(blocks_[k].first + function)});
            values.push_back(value);
          });
    }
  }
  prolongation_.emplace(make_matrix(std::ssize(correction_), entries, values), std::ssize(coarse_),
                        Halo::none());
}

void LongEdgeLevel::add_blocks(const BlockSubspace& subspace, MemoryBudget& budget) {
  const Index size = subspace.block_size();
  if (size == 0) return budget.reserve(0);  // other processes may have some
  const CholeskyAnalysis analysis(subspace.matrix(0).pattern,
                                  CholeskyAnalysis::Ordering::minimum_degree,
                                  CholeskyAnalysis::Storage::automatic);
  const double bytes_before = factor_bytes();
  entries_ += subspace.blocks() * analysis.stored_values();
  flops_ += subspace.blocks() * analysis.flops();
  budget.reserve(factor_bytes() - bytes_before);
  const Index before = std::ssize(blocks_);
  const Index first = std::ssize(coarse_);
  blocks_.resize(before + subspace.blocks());
  coarse_ = Vector(first + subspace.blocks() * size);
  parallel_for(subspace.blocks(), [&](Index k) {
    blocks_[before + k] = {
        first + k * size, size,
        std::make_unique<CholeskyFactor>(analysis, subspace.matrix(narrow(k)).values)};
  });
}

void LongEdgeLevel::solve(ConstSpan r) const {
  const ConstSpan whole = with_ghosts(space_->star_halo(), r, room_);
  prolongation_->apply_transpose(whole.subspan(space_->interior_size(), correction_.size()),
                                 coarse_);
  parallel_for(std::ssize(blocks_), [&](Index k) {
    const Span part = Span(coarse_).subspan(blocks_[k].first, blocks_[k].size);
    blocks_[k].factor->solve(part, part);
  });
}

void LongEdgeLevel::add_to(Span x) const {
  prolongation_->apply(coarse_, correction_);
  axpby(1, correction_, 1, x.subspan(space_->interior_size(), correction_.size()));
  space_->star_halo().collect(x);
}

Work LongEdgeLevel::work() const {
  return 2 * prolongation_->work() + Work{4 * entries_, 2 * factor_bytes()} +
         vector_work(std::ssize(correction_), 2, 3);
}

}  // namespace fdmstar
