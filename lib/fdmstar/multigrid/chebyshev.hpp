#pragma once

#include <memory>

#include "fdmstar/linalg/linear_operator.hpp"
#include "fdmstar/linalg/vector.hpp"

namespace fdmstar {

/// Steps of a relaxation M from a zero guess, combined into the Chebyshev polynomial of the fourth
/// kind (Lottes, arXiv 2202.08830), which needs only a bound on the spectrum of M A.
class Chebyshev final : public InBothPrecisions<Chebyshev> {
 public:
  Chebyshev(std::shared_ptr<const LinearOperator> matrix,
            std::shared_ptr<const LinearOperator> relaxation, int steps, double bound);

  Index size() const override { return matrix_->size(); }
  template <class T>
  void run(ConstSpanOf<T> b, SpanOf<T> x) const;
  template <class T>
  Work cost() const;
  Description describe() const override;

 private:
  std::shared_ptr<const LinearOperator> matrix_;
  std::shared_ptr<const LinearOperator> relaxation_;
  int steps_;
  double bound_;
  WorkVector residual_, step_, product_;
};

}  // namespace fdmstar
