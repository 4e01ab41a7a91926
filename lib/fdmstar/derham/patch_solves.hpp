#pragma once

#include "fdmstar/derham/patch_matrix.hpp"
#include "fdmstar/parallel/memory_budget.hpp"
#include "fdmstar/stars/patches/shared_sum.hpp"

namespace fdmstar {

/// The sum of R_j' S_j^-1 R_j over stars, where S is the auxiliary operator's Schur complement on
/// the shared unknowns. Stars of one family are factorised and solved together, one per lane, and
/// equal batches share their factors.
class PatchSolves {
 public:
  PatchSolves(const AuxiliaryOperator& auxiliary, const PatchMethod& method, MemoryBudget& budget);

  /// In place on the shared unknowns.
  template <class T>
  void apply(SpanOf<T> x) const;

  Work work() const { return work_ + sum_.work(); }
  double factor_bytes() const {
    return static_cast<double>(sizeof(double) * factors_.of_doubles.size() +
                               sizeof(float) * factors_.of_singles.size());
  }
  double factor_flops() const { return factor_flops_; }
  Index stars() const { return stars_; }

 private:
  class Builder;
  struct Batch {
    Index family;
    Index first_value;
    Index first_copy;
  };

  template <class X, class T>
  void solve(SpanOf<T> x) const;

  const Space* space_;
  bool single_;
  std::vector<SparsePattern> patterns_;  // by family
  std::vector<Batch> batches_;
  PerPrecision<BufferOf> factors_;
  /// By batch, unknown and lane. A spare lane has the sign 0.
  BufferOf<std::int32_t> indices_;
  BufferOf<std::int8_t> signs_;
  SharedSum sum_;
  Work work_;
  double factor_flops_ = 0;
  Index stars_ = 0;
};

}  // namespace fdmstar
