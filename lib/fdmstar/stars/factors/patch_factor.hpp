#pragma once

#include <memory>
#include "fdmstar/external/cholesky.hpp"
#include "fdmstar/linalg/sparse_matrix.hpp"

namespace fdmstar {

/// A Cholesky factor of one large patch: without fill, or exact.
class PatchFactor {
 public:
  /// Takes a lower triangle by columns. It factorises without fill, unless it must be `exact`
  /// or that breaks down. Otherwise it only analyses, so that the memory can be reserved.
  PatchFactor(SparseMatrix lower, bool exact);

  /// The most that it holds at once, before or after `finish`.
  double peak_bytes() const;
  void finish();

  /// x = A^-1 x.
  void solve(Span x) const;

  double entries() const { return entries_; }
  double bytes() const { return entries_ * bytes_per_entry; }
  double flops() const { return flops_; }

 private:
  static constexpr double bytes_per_entry = sizeof(double) + sizeof(std::int32_t);

  bool factorise_without_fill();

  SparseMatrix lower_;  // the matrix, then the factor without fill, with reciprocal pivots
  std::unique_ptr<CholeskyAnalysis> analysis_;
  std::unique_ptr<CholeskyFactor> exact_;
  double entries_ = 0;
  double flops_ = 0;
};

}  // namespace fdmstar
