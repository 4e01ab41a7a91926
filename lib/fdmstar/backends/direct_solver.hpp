#pragma once

#include <memory>

#include "fdmstar/linalg/linear_operator.hpp"
#include "fdmstar/linalg/sparse_matrix.hpp"
#include "fdmstar/space/space.hpp"

namespace fdmstar {

/// The inverse of a symmetric positive definite matrix, by MUMPS.
class DirectSolver final : public LinearOperator {
 public:
  /// The matrix is the sum of what the processes have on their free unknowns. Throws SolverError if
  /// the factorisation fails.
  DirectSolver(const SparseMatrix& matrix, const Space& space);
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
