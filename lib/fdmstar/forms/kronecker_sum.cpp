#include "fdmstar/forms/kronecker_sum.hpp"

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
    Term term{test.element().components[given.test_component].offset * batches.lanes,
              trial.element().components[given.trial_component].offset * batches.lanes,
              kernels::TensorProduct(test.dim(), given.factors),
              Vector(batches.count() * batches.lanes), std::vector<bool>(batches.count())};
    const double flops = term.product.flops(true);
    for (Index cell = 0; cell < batches.cells; ++cell) {
      term.weights[cell] = given.weight(cell);
      if (term.weights[cell] == 0) continue;
      term.active[cell / batches.lanes] = true;
      flops_ += flops;
    }
    workspace_ = std::max(workspace_, term.product.workspace_size());
    terms_.push_back(std::move(term));
  }
}

void KroneckerSum::apply(ConstSpan x, Span y) const {
  const Index lanes = kernels::lanes();
  test_->assemble({trial_, x}, y, [&](Index batch) {
    double* in = thread_scratch(trial_->batch_size() + test_->batch_size() + workspace_);
    double* out = in + trial_->batch_size();
    trial_->gather(batch, x, in);
    std::fill_n(out, test_->batch_size(), 0.0);
    for (const Term& term : terms_) {
      if (!term.active[batch]) continue;
      term.product.apply(in + term.in_offset, out + term.out_offset, out + test_->batch_size(),
                         &term.weights[batch * lanes]);
    }
    return out;
  });
}

Work KroneckerSum::work() const {
  Work total = trial_->gather_work() + test_->assemble_work() + Work{flops_, 0};
  for (const Term& term : terms_) total = total + vector_work(std::ssize(term.weights), 0, 1);
  return total;
}

}  // namespace fdmstar
