#include "fdmstar/stars/merged/merged_stars.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <numeric>
#include "fdmstar/assembly/global_matrices.hpp"
#include "fdmstar/linalg/sparse_operators.hpp"
#include "fdmstar/parallel/threads.hpp"
#include "fdmstar/stars/condensation/condensed_cell.hpp"

namespace fdmstar {
namespace {

/// Before any fill, for the patches and for the lists from which threads assemble them.
double merged_bytes(const Space& space, const MergedVertices& merged,
                    const MergedStars::Source& source) {
  constexpr double bytes_per_entry = sizeof(double) + sizeof(std::int32_t);
  double entries = 0;
  std::vector<double> workspaces;
  for (const MergedVertices::Set& set : merged.sets()) {
    // A star has about a quarter of the entries of each of its cells, and a line about a third.
    const double share = set.vertices.size() == 1 ? 0.25 : 0.35;
    const auto cells = static_cast<double>(cells_around(space.mesh().topology(), set).size());
    entries += share * source.entries_per_cell * cells * source.blocks;
    workspaces.push_back(2 * sizeof(double) * source.entries_per_cell * cells);
  }
  return bytes_per_entry * entries + concurrent_bytes(workspaces);
}

}  // namespace

std::shared_ptr<const MergedStars> merge_stars(const Space& space, const CellComplements& condensed,
                                               const MergedVertices& merged,
                                               MergedStars::Options options, MemoryBudget& budget) {
  const MergedAssembler assembler(space, condensed, merged);
  const MergedStars::Source source{
      condensed.blocks(), static_cast<double>(condensed.pattern().entries()),
      [&](Index set, int block) { return assembler.assemble(set, block); }};
  return std::make_shared<MergedStars>(space, merged, source, options, budget);
}

std::shared_ptr<const MergedStars> merge_stars(const Surrogate& surrogate,
                                               const MergedVertices& merged,
                                               MergedStars::Options options, MemoryBudget& budget) {
  const Space& space = surrogate.space();
  if (space.communicator().max(static_cast<double>(merged.sets().size())) == 0) return nullptr;
  return merge_stars(space, CondensedCell(surrogate), merged, options, budget);
}

std::shared_ptr<const MergedStars> merge_stars(const Space& space, const SparseMatrix& whole,
                                               const MergedVertices& merged, MemoryBudget& budget) {
  if (merged.sets().empty()) return nullptr;
  const int components = space.element().component_count();
  const MergedStars::Source source{
      components,
      static_cast<double>(whole.pattern.entries()) /
          static_cast<double>(space.mesh().cells() * components * components),
      [&](Index set, int c) { return extract_merged(space, whole, merged, set, c); }};
  return std::make_shared<MergedStars>(space, merged, source, MergedStars::Options{false, true},
                                       budget);
}

std::shared_ptr<const MergedStars> merge_whole_stars(const Surrogate& surrogate,
                                                     const MergedVertices& merged,
                                                     MemoryBudget& budget) {
  if (merged.sets().empty()) return nullptr;
  return merge_stars(surrogate.space(), assemble_surrogate(surrogate, budget), merged, budget);
}

MergedStars::MergedStars(const Space& space, const MergedVertices& merged, const Source& source,
                         Options options, MemoryBudget& budget)
    : space_(&space) {
  const double guess = merged_bytes(space, merged, source);
  budget.reserve(guess);
  patches_.resize(merged.sets().size() * source.blocks);
  parallel_for(std::ssize(patches_), [&](Index k) {
    const Index set = k / source.blocks;
    MergedMatrix matrix = source.matrix(set, narrow(k % source.blocks));
    Patch& patch = patches_[k];
    for (const auto& [held, all_stars] : matrix.stars) {
      patch.stars.push_back(held);
      patch.weights.push_back(options.weighted ? std::sqrt(1.0 * held / all_stars) : 1);
    }
    patch.unknowns = std::move(matrix.unknowns);
    patch.factor.emplace(std::move(matrix.lower), options.exact);
  });
  by_size_.resize(patches_.size());
  std::iota(by_size_.begin(), by_size_.end(), 0);
  std::ranges::stable_sort(by_size_, std::greater(),
                           [&](Index k) { return patches_[k].factor->entries(); });

  double bytes = 0;
  std::vector<std::int32_t> targets;
  for (Patch& patch : patches_) {
    bytes += patch.factor->peak_bytes();
    patch.first_copy = std::ssize(targets);
    targets.insert(targets.end(), patch.unknowns.begin(), patch.unknowns.end());
  }
  constexpr double bytes_per_copy = 2 * SharedSum::bytes_per_copy;  // with its weight and offsets
  budget.reserve(bytes - guess + bytes_per_copy * static_cast<double>(targets.size()));
  parallel_for(std::ssize(patches_), [&](Index k) { patches_[by_size_[k]].factor->finish(); });
  sum_ = SharedSum(targets);
}

void MergedStars::solve(ConstSpan r) const {
  const ConstSpan whole = with_ghosts(space_->star_halo(), r, room_);
  parallel_for(std::ssize(patches_), [&](Index j) {
    const auto& [unknowns, stars, weights, factor, first_copy] = patches_[by_size_[j]];
    const Span x(sum_.copies() + first_copy, unknowns.size());
    for (std::size_t k = 0; k < x.size(); ++k) x[k] = weights[k] * whole[unknowns[k]];
    factor->solve(x);
    for (std::size_t k = 0; k < x.size(); ++k) x[k] *= weights[k];
  });
}

void MergedStars::add_to(Span x) const {
  sum_.add_to(x);
  space_->star_halo().collect(x);
}

void MergedStars::add_counts(Span counts) const {
  for (const Patch& patch : patches_) {
    for (std::size_t k = 0; k < patch.unknowns.size(); ++k)
      counts[patch.unknowns[k]] += patch.stars[k];
  }
}

Work MergedStars::work() const {
  Work total = sum_.work();
  for (const Patch& patch : patches_) {
    total = total + Work{4 * patch.factor->entries(), 2 * patch.factor->bytes()} +
            vector_work(std::ssize(patch.unknowns), 2, 4);
  }
  return total;
}

double MergedStars::factor_bytes() const {
  double total = 0;
  for (const Patch& patch : patches_) total += patch.factor->bytes();
  return total;
}

double MergedStars::factor_flops() const {
  double total = 0;
  for (const Patch& patch : patches_) total += patch.factor->flops();
  return total;
}

std::string MergedStars::summary() const {
  return fmt::format(", {} merged patches", patches_.size());
}

}  // namespace fdmstar
