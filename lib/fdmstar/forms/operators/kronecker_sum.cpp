#include "fdmstar/forms/operators/kronecker_sum.hpp"

#include <algorithm>
#include <utility>

namespace fdmstar {

KroneckerTerm KroneckerTerm::transposed() const {
  return {trial_component,
          test_component,
          {transpose(factors[0]), transpose(factors[1]), transpose(factors[2])},
          weight};
}

KroneckerSum::KroneckerSum(const Space& test, const Space& trial,
                           const std::vector<KroneckerTerm>& terms)
    : test_(&test.restriction()), trial_(&trial.restriction()) {
  const Batches& batches = test.batches();
  for (const KroneckerTerm& given : terms) {
    Term term{test.element().components[given.test_component].offset,
              trial.element().components[given.trial_component].offset,
              kernels::TensorProduct(test.dim(), given.factors),
              {},
              std::vector<bool>(batches.count() + 1)};
    Vector weights(batches.count() * batches.lanes);
    const double flops = term.product.flops(true);
    for (Index cell = 0; cell < batches.cells; ++cell) {
      weights[cell] = given.weight(cell);
      if (weights[cell] == 0) continue;
      term.active[cell / batches.lanes] = true;
      flops_ += flops;
    }
    term.weights = {batches.count(), std::move(weights)};
    workspace_ = std::max(workspace_, term.product.workspace_size() / batches.lanes);
    terms_.push_back(std::move(term));
  }
}

template <class T>
void KroneckerSum::apply(ConstSpanOf<T> x, SpanOf<T> y) const {
  const Index lanes = kernels::lanes<T>();
  const Index parts = lanes / kernels::lanes();
  const Index in_size = trial_->batch_size<T>();
  const Index out_size = test_->batch_size<T>();
  for (const Term& term : terms_) term.weights.prepare<T>();
  test_->assemble<T>({trial_, x}, y, [&](Index batch) {
    T* in = thread_scratch<T>(in_size + out_size + workspace_ * lanes);
    T* out = in + in_size;
    trial_->gather(batch, x, in);
    std::fill_n(out, out_size, T{0});
    for (const Term& term : terms_) {
      if (!term.active[batch * parts] && !term.active[(batch + 1) * parts - 1]) continue;
      term.product.apply(in + term.in_offset * lanes, out + term.out_offset * lanes, out + out_size,
                         term.weights.of<T>(batch));
    }
    return out;
  });
}

template <class T>
Work KroneckerSum::work() const {
  Work total = trial_->gather_work<T>() + test_->assemble_work<T>() + Work{flops_, 0};
  for (const Term& term : terms_) total.bytes += term.weights.bytes<T>();
  return total;
}

template void KroneckerSum::apply<double>(ConstSpan, Span) const;
template void KroneckerSum::apply<float>(ConstSingleSpan, SingleSpan) const;
template Work KroneckerSum::work<double>() const;
template Work KroneckerSum::work<float>() const;

}  // namespace fdmstar
