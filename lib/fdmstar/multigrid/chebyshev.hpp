#pragma once

#include <memory>

#include "fdmstar/linalg/linear_operator.hpp"
#include "fdmstar/linalg/vector.hpp"

namespace fdmstar {

/// Steps of a relaxation M from a zero guess, combined into the Chebyshev polynomial of the fourth
/// kind (Lottes, arXiv 2202.08830), which needs only a bound on the spectrum of M A.
class Chebyshev final : public LinearOperator {
 public:
  Chebyshev(std::shared_ptr<const LinearOperator> matrix,
            std::shared_ptr<const LinearOperator> relaxation, int steps, double bound);

  Index size() const override { return matrix_->size(); }
  void apply(ConstSpan b, Span x) const override;
  Work work() const override;
  Description describe() const override;

 private:
  std::shared_ptr<const LinearOperator> matrix_;
  std::shared_ptr<const LinearOperator> relaxation_;
  int steps_;
  double bound_;
  mutable Vector residual_, step_, product_;
};

}  // namespace fdmstar
