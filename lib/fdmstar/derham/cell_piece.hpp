#pragma once

#include "fdmstar/derham/auxiliary_operator.hpp"
#include "fdmstar/kernels/stars/lane_cholesky.hpp"

namespace fdmstar {

/// The auxiliary matrix of a cell on its interior and on some shared coefficients, with the
/// interior eliminated. The interior's blocks are at most 3 x 3, so that takes O(p^d).
class CellPiece {
 public:
  /// Keeps the coefficients on these slots.
  CellPiece(const AuxiliaryOperator& auxiliary, std::span<const int> slots);

  /// The cell's coefficient for each column: the interior ones, then those that are kept.
  const std::vector<std::int32_t>& locals() const { return locals_; }
  Index interior_size() const { return elimination_.leading; }
  const SparsePattern& pattern() const { return elimination_.lower; }
  double flops() const { return elimination_.flops + 2.0 * static_cast<double>(terms_.size()); }

  /// From AuxiliaryOperator::write_diagonal in each lane, to the interior's Cholesky factor and the
  /// Schur complement. It overwrites the diagonals.
  void factorise(double* diagonals, double* values) const;

 private:
  std::vector<std::int32_t> locals_;
  std::vector<kernels::LaneTerm> terms_;
  kernels::Elimination elimination_;
};

/// A pivot of an exact factorisation is rounding if it is below this share of its diagonal entry.
constexpr double least_exact_pivot = 1e-15;

}  // namespace fdmstar
