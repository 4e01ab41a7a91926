#include "fdmstar/multigrid/chebyshev.hpp"

#include <fmt/format.h>

#include <utility>

#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/parallel/vector_ranges.hpp"

namespace fdmstar {

Chebyshev::Chebyshev(std::shared_ptr<const LinearOperator> matrix,
                     std::shared_ptr<const LinearOperator> relaxation, int steps, double bound)
    : matrix_(std::move(matrix)),
      relaxation_(std::move(relaxation)),
      steps_(steps),
      bound_(bound),
      residual_(size()),
      step_(size()),
      product_(size()) {}

// Step k is d <- (2k - 1) / (2k + 3) d + (8k + 4) / ((2k + 3) bound) M r.
void Chebyshev::apply(ConstSpan b, Span x) const {
  for (int k = 0; k < steps_; ++k) {
    if (k > 0) {
      matrix_->apply(x, residual_);
      axpby(1, b, -1, residual_);
    }
    relaxation_->apply(k == 0 ? b : residual_, product_);
    const double kept = (2.0 * k - 1) / (2 * k + 3);
    const double added = (8.0 * k + 4) / ((2 * k + 3) * bound_);
    vector_ranges(size(),
                  [=, step = step_.data(), product = product_.data()](Index begin, Index end) {
                    if (k == 0) {
                      for (Index i = begin; i < end; ++i) x[i] = step[i] = added * product[i];
                      return;
                    }
                    for (Index i = begin; i < end; ++i) {
                      step[i] = kept * step[i] + added * product[i];
                      x[i] += step[i];
                    }
                  });
  }
}

Work Chebyshev::work() const {
  return relaxation_->work() + vector_work(size(), 1, 3) +
         (steps_ - 1) * (matrix_->work() + relaxation_->work() + vector_work(size(), 5, 8));
}

Description Chebyshev::describe() const {
  return in_role(fmt::format("Chebyshev({})", steps_), *relaxation_);
}

}  // namespace fdmstar
