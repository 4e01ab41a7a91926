#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>
#include "fdmstar/parallel/memory_budget.hpp"
#include "fdmstar/stars/factors/patch_factor.hpp"
#include "fdmstar/stars/merged/merged_matrix.hpp"
#include "fdmstar/stars/patches/shared_sum.hpp"

namespace fdmstar {

/// The sum over the merged patches of R_j' D_j S_j^-1 D_j R_j. S_j is a matrix on the union of the
/// stars of a set of vertices. D_j is 1, unless `weighted`: then D_j^2 is the share of those stars
/// among all that hold an unknown.
class MergedStars {
 public:
  struct Options {
    bool weighted;
    /// Otherwise the factors have no fill.
    bool exact;
  };

  /// The matrices S_j: one for each set and block.
  struct Source {
    int blocks;
    /// In the lower triangle of one block on one cell.
    double entries_per_cell;
    std::function<MergedMatrix(Index set, int block)> matrix;
  };

  MergedStars(const Space& space, const MergedVertices& merged, const Source& source,
              Options options, MemoryBudget& budget);

  /// Solves with r, and keeps the result for `add_to`.
  void solve(ConstSpan r) const;
  void add_to(Span x) const;

  /// Adds to each unknown the number of this process's merged stars that hold it.
  void add_counts(Span counts) const;

  Work work() const;
  double factor_bytes() const;
  double factor_flops() const;
  /// To be appended to a label.
  std::string summary() const;

 private:
  struct Patch {
    std::vector<std::int32_t> unknowns;
    std::vector<std::uint8_t> stars;
    std::vector<double> weights;
    std::optional<PatchFactor> factor;
    Index first_copy = 0;
  };

  const Space* space_;
  std::vector<Patch> patches_;
  std::vector<Index> by_size_;  // the largest first, so that threads finish together
  SharedSum sum_;
  mutable Vector room_;
};

/// On the interface, from the cells' Schur complements.
std::shared_ptr<const MergedStars> merge_stars(const Space& space, const CellComplements& condensed,
                                               const MergedVertices& merged,
                                               MergedStars::Options options, MemoryBudget& budget);

/// The same for the surrogate. Null if no process has a set.
std::shared_ptr<const MergedStars> merge_stars(const Surrogate& surrogate,
                                               const MergedVertices& merged,
                                               MergedStars::Options options, MemoryBudget& budget);

/// Exactly, on whole stars, from the blocks of an assembled matrix. Null if there is no set.
std::shared_ptr<const MergedStars> merge_stars(const Space& space, const SparseMatrix& whole,
                                               const MergedVertices& merged, MemoryBudget& budget);

/// The same for the surrogate, in any basis.
std::shared_ptr<const MergedStars> merge_whole_stars(const Surrogate& surrogate,
                                                     const MergedVertices& merged,
                                                     MemoryBudget& budget);

}  // namespace fdmstar
