#pragma once

#include <vector>

#include "fdmstar/linalg/pattern.hpp"
#include "fdmstar/linalg/vector.hpp"

namespace fdmstar {

/// S = A_GG - A_GI D^-1 A_IG for symmetric matrices of one pattern whose leading block D is
/// diagonal. Both are lower triangles stored by columns.
class SchurComplement {
 public:
  /// `matrix` must outlive this.
  SchurComplement(const SparsePattern& matrix, Index leading);

  const SparsePattern& pattern() const { return pattern_; }

  Vector values(ConstSpan matrix_values) const;

  double flops() const { return flops_; }

 private:
  const SparsePattern* matrix_;
  Index leading_;
  SparsePattern pattern_;
  /// The target of each product of two entries of a leading column, then of each trailing entry.
  std::vector<std::int32_t> positions_;
  double flops_ = 0;
};

}  // namespace fdmstar
