#include "fdmstar/stars/condensation.hpp"

#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {

Condensation::Condensation(const Surrogate& surrogate)
    : space_(&surrogate.space()),
      facets_(*space_, Coverage::facets),
      interior_(space_->interior_size() / space_->batches().cells) {
  const Matrix stiffness = space_->element().components[0].basis(0).stiffness();
  for (int i = 0; i < stiffness.rows(); ++i) {
    modes_.eigenvalues.push_back(stiffness(i, i));
    modes_.couplings.push_back(stiffness(i, 0));
  }
  const Batches& batches = space_->batches();
  for (Index batch = 0; batch < batches.count(); ++batch) {
    for (int c = 0; c < space_->element().component_count(); ++c) {
      for (Index k = 0; k < 3 * batches.lanes; ++k) {
        mu_.push_back(surrogate.mu(batches.cell(batch, k % batches.lanes), c)[k / batches.lanes]);
      }
      for (Index lane = 0; lane < batches.lanes; ++lane)
        mu_.push_back(surrogate.means(batches.cell(batch, lane)).mass);
    }
  }
}

const double* Condensation::interiors(Index batch, ConstSpan r, double* padded) const {
  const Batches& batches = space_->batches();
  const double* from = r.data() + batches.first(batch) * interior_;
  const Index filled = batches.filled(batch);
  if (filled == batches.lanes) return from;
  std::fill_n(padded, interior_ * batches.lanes, 0.0);
  for (Index k = 0; k < interior_; ++k)
    std::copy_n(from + k * filled, filled, padded + k * batches.lanes);
  return padded;
}

void Condensation::eliminate(ConstSpan r, Span x) const {
  const Index components = space_->element().component_count();
  const Index size = interior_ * space_->batches().lanes;
  copy(r.subspan(space_->interior_size()), x.subspan(space_->interior_size()));
  facets_.accumulate_shared({}, x, [&](Index batch) {
    double* tensors = thread_scratch(facets_.batch_size() + size);
    const double* in = interiors(batch, r, tensors + facets_.batch_size());
    for (Index c = 0; c < components; ++c) {
      kernels::eliminate_interior(space_->dim(), modes_, mu(batch, c), in + c * size / components,
                                  tensors + c * facets_.batch_size() / components);
    }
    return tensors;
  });
}

void Condensation::substitute(ConstSpan r, double weight, Span x) const {
  const Batches& batches = space_->batches();
  const Index components = space_->element().component_count();
  const Index size = interior_ * batches.lanes;
  facets_.for_each_batch({&facets_, x}, [&](Index batch) {
    double* tensors = thread_scratch(facets_.batch_size() + size);
    double* padded = tensors + facets_.batch_size();
    const Index filled = batches.filled(batch);
    const double* in = interiors(batch, r, padded);
    double* to = x.data() + batches.first(batch) * interior_;
    double* out = filled == batches.lanes ? to : padded;
    facets_.gather_shared(batch, x, tensors);
    for (Index c = 0; c < components; ++c) {
      kernels::substitute_interior(space_->dim(), modes_, mu(batch, c), in + c * size / components,
                                   weight, tensors + c * facets_.batch_size() / components,
                                   out + c * size / components);
    }
    if (out != to) {
      for (Index k = 0; k < interior_; ++k)
        std::copy_n(out + k * batches.lanes, filled, to + k * filled);
    }
  });
}

Work Condensation::work() const {
  const Index tensors = space_->mesh().cells() * space_->element().component_count();
  const double flops = kernels::interior_flops(space_->dim(), space_->element().degree());
  return facets_.gather_work() + facets_.assemble_work() + vector_work(space_->size(), 0, 1) +
         vector_work(tensors, flops, 2 * space_->dim());
}

}  // namespace fdmstar
