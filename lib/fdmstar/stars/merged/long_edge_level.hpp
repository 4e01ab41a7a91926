#pragma once

#include <memory>
#include <vector>
#include "fdmstar/external/cholesky.hpp"
#include "fdmstar/linalg/sparse_operators.hpp"
#include "fdmstar/parallel/memory_budget.hpp"
#include "fdmstar/stars/merged/long_edges.hpp"

namespace fdmstar {

/// What merged patches without fill miss on long cells in 3D: functions that oscillate along the
/// cells and are smooth across a bundle of them.
///
/// It is a coarse space of the FDM modes along the long edges, times bilinear hats across them.
/// Each mode has a Q1 problem in two dimensions, which is solved exactly.
class LongEdgeLevel {
 public:
  /// Null if no process has a long cell at a merged vertex.
  static std::unique_ptr<const LongEdgeLevel> make(const Surrogate& surrogate,
                                                   const MergedVertices& merged,
                                                   MemoryBudget& budget);

  LongEdgeLevel(const Surrogate& surrogate, const LongEdges& edges, MemoryBudget& budget);

  /// Solves with the interface entries of r, and keeps the result for `add_to`.
  void solve(ConstSpan r) const;
  void add_to(Span x) const;

  Work work() const;
  double factor_bytes() const { return (sizeof(double) + sizeof(Index)) * entries_; }
  double factor_flops() const { return flops_; }

 private:
  struct Block {
    Index first;
    Index size;
    std::unique_ptr<CholeskyFactor> factor;
  };

  void add_blocks(const BlockSubspace& subspace, MemoryBudget& budget);

  const Space* space_;
  std::vector<Block> blocks_;
  std::optional<SparseCoupling> prolongation_;  // to the free unknowns of the interface
  double entries_ = 0;
  double flops_ = 0;
  mutable Vector room_, coarse_, correction_;
};

}  // namespace fdmstar
