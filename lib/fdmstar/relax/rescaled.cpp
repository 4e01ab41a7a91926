#include "fdmstar/relax/rescaled.hpp"

#include <cmath>
#include "fdmstar/forms/diagonal.hpp"
#include "fdmstar/kernels/nodal_scaling.hpp"
#include "fdmstar/parallel/threads.hpp"
#include "fdmstar/space/batch_data.hpp"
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

class Rescaled final : public InBothPrecisions<Rescaled, Relaxation> {
 public:
  /// `to_nodal` and `to_modal` change the basis on the interval.
  Rescaled(std::unique_ptr<Relaxation> inner, const Space& space, const Matrix& to_nodal,
           const Matrix& to_modal, Vector weights)
      : inner_(std::move(inner)),
        space_(&space),
        interpolation_(space, Coverage::interpolation),
        of_functions_(space.dim(), to_nodal, to_modal),
        of_residuals_(space.dim(), transpose(to_modal), transpose(to_nodal)),
        weights_(space.batches().count(), std::move(weights)) {}

  Index size() const override { return space_->size(); }

  template <class T>
  void run(ConstSpanOf<T> r, SpanOf<T> x) const {
    const std::span<T> relaxed = relaxed_.get<T>(size());
    weights_.prepare<T>();
    scale_nodes<T>(of_residuals_, interpolation_, r, space_->restriction(), x);
    inner_->apply(x, relaxed);
    scale_nodes<T>(of_functions_, space_->restriction(), relaxed, interpolation_, x);
  }

  template <class T>
  Work cost() const {
    const auto tensors =
        static_cast<double>(space_->mesh().cells() * space_->element().component_count());
    Work total =
        inner_->work_in<T>() + 2 * Work{tensors * of_functions_.flops(), weights_.bytes<T>()};
    for (const Restriction* side : {&space_->restriction(), &interpolation_})
      total = total + side->gather_work<T>() + side->assemble_work<T>();
    return total;
  }
  double factor_bytes() const override { return inner_->factor_bytes() + weights_.bytes<double>(); }
  std::optional<double> factor_flops() const override { return inner_->factor_flops(); }
  Description describe() const override { return in_role("Rescaled at the nodes", *inner_); }

 private:
  /// The weights are continuous, so each cell can scale its own part of a function.
  template <class T>
  void scale_nodes(const kernels::NodalScaling& scaling, const Restriction& from, ConstSpanOf<T> x,
                   const Restriction& to, SpanOf<T> y) const {
    const Index batch_size = from.batch_size<T>();
    const Index per_component = batch_size / space_->element().component_count();
    to.assemble<T>({&from, x}, y, [&](Index batch) {
      T* tensors = thread_scratch<T>(batch_size);
      from.gather(batch, x, tensors);
      for (Index at = 0; at < batch_size; at += per_component)
        kernels::scaling_kernels().get<T>()(scaling, weights_.of<T>(batch) + at, tensors + at);
      return tensors;
    });
  }

  std::unique_ptr<Relaxation> inner_;
  const Space* space_;
  Restriction interpolation_;
  kernels::NodalScaling of_functions_;
  kernels::NodalScaling of_residuals_;
  BatchData weights_;
  WorkVector relaxed_;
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
