#include "fdmstar/stars/condensation/condensation.hpp"

#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {

Condensation::Condensation(const Surrogate& surrogate)
    : space_(&surrogate.space()),
      facets_(*space_, Coverage::facets),
      interior_(space_->interior_size() / space_->batches().cells) {
  const Matrix stiffness = space_->element().components[0].basis(0).stiffness();
  std::vector<double> eigenvalues;
  std::vector<double> couplings;
  for (int i = 0; i < stiffness.rows(); ++i) {
    eigenvalues.push_back(stiffness(i, i));
    couplings.push_back(stiffness(i, 0));
  }
  modes_ = {eigenvalues, couplings};
  const Batches& batches = space_->batches();
  const Index components = space_->element().component_count();
  Buffer mu(batches.count() * components * 4 * batches.lanes);
  parallel_ranges(batches.count() * components, 64, [&](Index begin, Index end) {
    for (Index k = begin; k < end; ++k) {
      for (Index lane = 0; lane < batches.lanes; ++lane) {
        const Index cell = batches.cell(k / components, lane);
        double* to = &mu[4 * k * batches.lanes + lane];
        for (int a = 0; a < 3; ++a)
          to[a * batches.lanes] = surrogate.mu(cell, narrow(k % components))[a];
        to[3 * batches.lanes] = surrogate.means(cell).mass;
      }
    }
  });
  mu_ = {batches.count(), std::move(mu)};
}

template <class T, class Move>
void Condensation::for_each_of_short_batch(Index batch, Move move) const {
  const Batches& batches = space_->batches();
  const Index first = batch * kernels::lanes<T>() / batches.lanes;
  for (Index part = first, at = first_interior<T>(batch); part < batches.count(); ++part) {
    for (Index k = 0; k < interior_; ++k, at += batches.filled(part))
      move(((part - first) * interior_ + k) * batches.lanes, at, batches.filled(part));
  }
}

template <class T>
const T* Condensation::interiors(Index batch, ConstSpanOf<T> r, T* padded) const {
  const Batches batches = space_->batches().in<T>();
  if (batches.filled(batch) == batches.lanes) return r.data() + first_interior<T>(batch);
  std::fill_n(padded, interior_ * batches.lanes, T{0});
  for_each_of_short_batch<T>(batch, [&](Index position, Index at, Index count) {
    std::copy_n(&r[at], count, padded + position);
  });
  return padded;
}

template <class T>
void Condensation::eliminate(ConstSpanOf<T> r, SpanOf<T> x) const {
  const Index components = space_->element().component_count();
  const Index batch_size = facets_.batch_size<T>();
  const Index part_size = interior_ * space_->batches().lanes;
  const auto kernel = kernels::interior_kernels(space_->dim()).get<T>().eliminate;
  mu_.prepare<T>();
  copy(r.subspan(space_->interior_size()), x.subspan(space_->interior_size()));
  facets_.accumulate_shared<T>({}, x, [&](Index batch) {
    T* tensors = thread_scratch<T>(batch_size + interior_ * kernels::lanes<T>());
    const T* in = interiors<T>(batch, r, tensors + batch_size);
    for (Index c = 0; c < components; ++c) {
      kernel(modes_, mu<T>(batch, c), in + c * part_size / components, part_size,
             tensors + c * batch_size / components);
    }
    return tensors;
  });
}

template <class T>
void Condensation::substitute(ConstSpanOf<T> r, double weight, SpanOf<T> x) const {
  const Index components = space_->element().component_count();
  const Index batch_size = facets_.batch_size<T>();
  const Index part_size = interior_ * space_->batches().lanes;
  const auto kernel = kernels::interior_kernels(space_->dim()).get<T>().substitute;
  mu_.prepare<T>();
  facets_.for_each_batch<T>({&facets_, x}, [&](Index batch) {
    T* tensors = thread_scratch<T>(batch_size + interior_ * kernels::lanes<T>());
    T* padded = tensors + batch_size;
    const T* in = interiors<T>(batch, r, padded);
    T* out = in == padded ? padded : x.data() + first_interior<T>(batch);
    facets_.gather_shared(batch, x, tensors);
    for (Index c = 0; c < components; ++c) {
      kernel(modes_, mu<T>(batch, c), in + c * part_size / components, part_size,
             static_cast<T>(weight), tensors + c * batch_size / components,
             out + c * part_size / components);
    }
    if (out != padded) return;
    for_each_of_short_batch<T>(batch, [&](Index position, Index at, Index count) {
      std::copy_n(out + position, count, &x[at]);
    });
  });
}

template <class T>
Work Condensation::work() const {
  const Index tensors = space_->mesh().cells() * space_->element().component_count();
  const double flops = kernels::interior_flops(space_->dim(), space_->element().degree());
  return facets_.gather_work<T>() + facets_.assemble_work<T>() +
         vector_work<T>(space_->size(), 0, 1) + vector_work<T>(tensors, flops, 2 * space_->dim());
}

template void Condensation::eliminate<double>(ConstSpan, Span) const;
template void Condensation::eliminate<float>(ConstSingleSpan, SingleSpan) const;
template Work Condensation::work<double>() const;
template Work Condensation::work<float>() const;

template void Condensation::substitute<double>(ConstSpan, double, Span) const;
template void Condensation::substitute<float>(ConstSingleSpan, double, SingleSpan) const;

}  // namespace fdmstar
