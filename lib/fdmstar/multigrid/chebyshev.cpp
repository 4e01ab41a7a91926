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
      bound_(bound) {}

// Step k is d <- (2k - 1) / (2k + 3) d + (8k + 4) / ((2k + 3) bound) M r.
template <class T>
void Chebyshev::run(ConstSpanOf<T> b, SpanOf<T> x) const {
  const std::span<T> residual = residual_.get<T>(size());
  const std::span<T> step = step_.get<T>(size());
  const std::span<T> product = product_.get<T>(size());
  for (int k = 0; k < steps_; ++k) {
    if (k > 0) {
      matrix_->apply(x, residual);
      axpby(1, b, -1, residual);
    }
    relaxation_->apply(k == 0 ? b : residual, product);
    const auto kept = static_cast<T>((2.0 * k - 1) / (2 * k + 3));
    const auto added = static_cast<T>((8.0 * k + 4) / ((2 * k + 3) * bound_));
    vector_ranges(size(), [=](Index begin, Index end) {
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

template <class T>
Work Chebyshev::cost() const {
  return relaxation_->work_in<T>() + vector_work<T>(size(), 1, 3) +
         (steps_ - 1) *
             (matrix_->work_in<T>() + relaxation_->work_in<T>() + vector_work<T>(size(), 5, 8));
}

Description Chebyshev::describe() const {
  return in_role(fmt::format("Chebyshev({})", steps_), *relaxation_);
}

template void Chebyshev::run<double>(ConstSpan, Span) const;
template void Chebyshev::run<float>(ConstSingleSpan, SingleSpan) const;
template Work Chebyshev::cost<double>() const;
template Work Chebyshev::cost<float>() const;

}  // namespace fdmstar
