#pragma once

#include <vector>

#include "fdmstar/linalg/pattern.hpp"
#include "fdmstar/linalg/vector.hpp"

namespace fdmstar {

/// Cholesky without fill, for matrices of one pattern: a lower triangle stored by columns.
class IncompleteCholesky {
 public:
  /// `lower` must outlive this.
  explicit IncompleteCholesky(const SparsePattern& lower);

  /// The factor has the layout of the values, with reciprocals on the diagonal. If a pivot turns
  /// negative, the diagonal is raised and it starts again, so the result is always definite.
  Vector factorise(ConstSpan values) const;

  /// Of one attempt on one matrix.
  double flops() const { return static_cast<double>(2 * std::ssize(updates_) + lower_->entries()); }

 private:
  /// Entry `target` loses the product of two entries of one column.
  struct Update {
    std::int32_t target;
    std::int32_t first;
    std::int32_t second;
  };

  const SparsePattern* lower_;
  std::vector<Update> updates_;
  std::vector<Index> update_offsets_{0};  // by column
};

}  // namespace fdmstar
