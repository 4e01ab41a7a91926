#include "fdmstar/relax/rescaled.hpp"

#include <cmath>
#include "fdmstar/forms/diagonal.hpp"
#include "fdmstar/kernels/nodal_scaling.hpp"
#include "fdmstar/parallel/threads.hpp"
#include "fdmstar/space/restriction.hpp"

namespace fdmstar {
namespace {

/// By batch, as the cells' tensors.
Vector weights_at_nodes(const Discretisation& problem, const Form& levelled, const Space& nodal) {
  Vector weights = operator_diagonal({nodal, levelled, problem.rule});
  const Vector diagonal = operator_diagonal({nodal, problem.form, problem.rule});
  for (Index i = 0; i < nodal.owned_size(); ++i) weights[i] = std::sqrt(weights[i] / diagonal[i]);
  const Restriction& restriction = nodal.restriction();
  Vector by_batch(nodal.batches().count() * restriction.batch_size());
  restriction.for_each_batch({&restriction, weights}, [&](Index batch) {
    restriction.gather(batch, weights, &by_batch[batch * restriction.batch_size()]);
  });
  return by_batch;
}

class Rescaled final : public Relaxation {
 public:
  /// `to_nodal` and `to_modal` change the basis on the interval.
  Rescaled(std::unique_ptr<Relaxation> inner, const Space& space, const Matrix& to_nodal,
           const Matrix& to_modal, Vector weights)
      : inner_(std::move(inner)),
        space_(&space),
        interpolation_(space, Coverage::interpolation),
        of_functions_(space.dim(), to_nodal, to_modal),
        of_residuals_(space.dim(), transpose(to_modal), transpose(to_nodal)),
        weights_(std::move(weights)),
        relaxed_(space.size()) {}

  Index size() const override { return space_->size(); }

  void apply(ConstSpan r, Span x) const override {
    scale_nodes(of_residuals_, interpolation_, r, space_->restriction(), x);
    inner_->apply(x, relaxed_);
    scale_nodes(of_functions_, space_->restriction(), relaxed_, interpolation_, x);
  }

  Work work() const override {
    const auto tensors =
        static_cast<double>(space_->mesh().cells() * space_->element().component_count());
    Work total = inner_->work() + 2 * (Work{tensors * of_functions_.flops(), 0} +
                                       vector_work(std::ssize(weights_), 0, 1));
    for (const Restriction* side : {&space_->restriction(), &interpolation_})
      total = total + side->gather_work() + side->assemble_work();
    return total;
  }
  double factor_bytes() const override {
    return inner_->factor_bytes() + sizeof(double) * static_cast<double>(weights_.size());
  }
  std::optional<double> factor_flops() const override { return inner_->factor_flops(); }
  Description describe() const override { return in_role("Rescaled at the nodes", *inner_); }

 private:
  /// The weights are continuous, so each cell can scale its own part of a function.
  void scale_nodes(const kernels::NodalScaling& scaling, const Restriction& from, ConstSpan x,
                   const Restriction& to, Span y) const {
    const Index batch_size = from.batch_size();
    const Index per_component = batch_size / space_->element().component_count();
    to.assemble({&from, x}, y, [&](Index batch) {
      double* tensors = thread_scratch(batch_size);
      from.gather(batch, x, tensors);
      for (Index at = 0; at < batch_size; at += per_component)
        kernels::scale_at_nodes(scaling, &weights_[batch * batch_size + at], tensors + at);
      return tensors;
    });
  }

  std::unique_ptr<Relaxation> inner_;
  const Space* space_;
  Restriction interpolation_;
  kernels::NodalScaling of_functions_;
  kernels::NodalScaling of_residuals_;
  Vector weights_;
  mutable Vector relaxed_;
};

}  // namespace

std::unique_ptr<Relaxation> make_rescaled(std::unique_ptr<Relaxation> inner,
                                          const Discretisation& problem, const Form& levelled,
                                          const Space& nodal, MemoryBudget& budget) {
  const Space& space = problem.space;
  budget.reserve(sizeof(double) *
                 static_cast<double>(space.mesh().cells() * space.element().size() + space.size()));
  const Basis& modal = space.element().components[0].basis(0);
  const Basis& lobatto = nodal.element().components[0].basis(0);
  return std::make_unique<Rescaled>(std::move(inner), space, lobatto.expand(modal),
                                    modal.expand(lobatto),
                                    weights_at_nodes(problem, levelled, nodal));
}

}  // namespace fdmstar
