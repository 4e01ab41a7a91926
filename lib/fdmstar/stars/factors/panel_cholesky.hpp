#pragma once

#include <vector>

#include "fdmstar/external/cholesky.hpp"
#include "fdmstar/kernels/stars/panels.hpp"

namespace fdmstar {

/// Cholesky factors of matrices with one pattern, computed by CHOLMOD and kept as panels.
///
/// A star's exact factor has hundreds of thin supernodes, on which CHOLMOD spends ten times longer
/// in bookkeeping than in arithmetic. So it is given the matrix padded with zeros to dense blocks,
/// and only the entries of the exact factor are copied out.
class PanelCholesky : Pinned {
 public:
  /// `lower` holds the lower triangle by columns, in the order of elimination. Its blocks are the
  /// ranges that end at `block_ends`.
  PanelCholesky(const SparsePattern& lower, std::vector<Index> block_ends);

  /// Unknown k of the panels is unknown permutation()[k] of the matrix.
  const std::vector<Index>& permutation() const { return permutation_; }
  const kernels::PanelPattern& panels() const { return panels_; }

  /// Writes panels().entries values. Threads may call this at the same time.
  void factorise(ConstSpan matrix_values, double* values) const;

  /// CHOLMOD's counts for the padded matrix.
  double flops() const { return padded_->flops(); }
  double stored_values() const { return padded_->stored_values(); }

 private:
  /// Where a column of the padded factor starts, and where each row lies in it.
  struct Column {
    Index first_value;
    const std::int32_t* position_of_row;
  };

  void cut_panels(const SparsePattern& lower, const std::vector<Index>& block_ends);
  void locate_columns();

  std::vector<Index> permutation_;
  kernels::PanelPattern panels_;
  std::unique_ptr<CholeskyAnalysis> padded_;
  Index padded_entries_ = 0;
  std::vector<std::int32_t> padded_positions_;
  std::vector<std::vector<std::int32_t>> positions_;  // by supernode and unknown of the panels
  std::vector<Column> columns_;                       // by unknown of the panels
};

}  // namespace fdmstar
