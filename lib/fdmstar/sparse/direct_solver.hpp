#pragma once

#include <memory>

#include "fdmstar/base/linear_operator.hpp"
#include "fdmstar/sparse/sparse_matrix.hpp"

namespace fdmstar {

/// The inverse of a symmetric positive definite matrix, by MUMPS. MUMPS is not thread-safe, even
/// across instances.
class DirectSolver final : public LinearOperator {
 public:
  /// Rows from `free_size` on are constrained. Throws SolverError if the factorisation fails.
  DirectSolver(const SparseMatrix& matrix, Index free_size);
  ~DirectSolver() override;

  Index size() const override { return size_; }
  void apply(ConstSpan x, Span y) const override;
  Work work() const override;
  Description describe() const override { return {"Cholesky (MUMPS)"}; }

 private:
  struct Instance;

  Index size_;
  std::unique_ptr<Instance> instance_;  // none for an empty matrix
};

}  // namespace fdmstar
