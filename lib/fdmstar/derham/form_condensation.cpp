#include "fdmstar/derham/form_condensation.hpp"

#include "fdmstar/derham/cell_piece.hpp"
#include "fdmstar/kernels/operators/pointwise.hpp"
#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {

FormCondensation::FormCondensation(const AuxiliaryOperator& auxiliary, ConstSpan interior_weights)
    : space_(&auxiliary.space()), derivative_(auxiliary.derivative()) {
  const CellPiece piece(auxiliary, {});
  interior_ = piece.pattern();
  for (std::int32_t& row : interior_.indices) row = piece.locals()[row];
  factor_flops_ = piece.flops() * static_cast<double>(space_->mesh().cells());

  const Batches& batches = space_->batches();
  const Index derived = derivative_.range().size() * batches.lanes;
  const Index per_batch = (1 + interior_.entries()) * batches.lanes + derived;
  Buffer data(batches.count() * per_batch);
  parallel_each(batches.count(), 1 + 2048 / per_batch, [&](Index batch) {
    double* diagonals = thread_scratch(auxiliary.diagonal_size() * batches.lanes);
    double* out = &data[batch * per_batch];
    for (Index lane = 0; lane < batches.lanes; ++lane) {
      auxiliary.write_diagonal(batches.cell(batch, lane), 0, diagonals + lane);
      *out++ = interior_weights[batches.cell(batch, lane)];
    }
    const double* stiffness = diagonals + space_->element().size() * batches.lanes;
    piece.factorise(diagonals, std::transform(stiffness, stiffness + derived, out, std::negate()));
  });
  data_ = {batches.count(), std::move(data)};
}

template <class T>
void FormCondensation::couple(Index batch, const T* in, T* out, bool adds, T* room) const {
  const Index lanes = kernels::lanes<T>();
  derivative_.apply(in, room);
  kernels::point_kernels(space_->dim())
      .get<T>()
      .multiply(derivative_.range().size(), {data_.of<T>(batch) + lanes, lanes}, room, room);
  derivative_.apply_transpose(room, out, adds);
}

template <class T>
void FormCondensation::eliminate(ConstSpanOf<T> r, SpanOf<T> x) const {
  data_.prepare<T>();
  const Restriction& restriction = space_->restriction();
  const Index size = restriction.batch_size<T>();
  copy(r.subspan(space_->interior_size()), x.subspan(space_->interior_size()));
  restriction.accumulate_shared<T>({}, x, [&](Index batch) {
    T* tensors = thread_scratch<T>(size + Index{derivative_.range().size()} * kernels::lanes<T>());
    std::fill_n(tensors, size, T{0});
    restriction.gather_interiors(batch, r, tensors);
    kernels::solve_lanes(interior_, factor<T>(batch), tensors);
    couple(batch, tensors, tensors, false, tensors + size);
    return tensors;
  });
}

template <class T>
void FormCondensation::substitute(ConstSpanOf<T> r, SpanOf<T> x) const {
  const Restriction& restriction = space_->restriction();
  const Index size = restriction.batch_size<T>();
  restriction.for_each_batch<T>({&restriction, x}, [&](Index batch) {
    T* tensors =
        thread_scratch<T>(2 * size + Index{derivative_.range().size()} * kernels::lanes<T>());
    T* shared = tensors + size;
    std::fill_n(tensors, 2 * size, T{0});
    restriction.gather_shared(batch, x, shared);
    restriction.gather_interiors(batch, r, tensors);
    kernels::point_kernels(space_->dim())
        .get<T>()
        .multiply(space_->element().size(), {data_.of<T>(batch), 0}, tensors, tensors);
    couple(batch, shared, tensors, true, shared + size);
    kernels::solve_lanes(interior_, factor<T>(batch), tensors);
    restriction.store_interiors(batch, tensors, x);
  });
}

template void FormCondensation::eliminate<double>(ConstSpan, Span) const;
template void FormCondensation::eliminate<float>(ConstSingleSpan, SingleSpan) const;
template void FormCondensation::substitute<double>(ConstSpan, Span) const;
template void FormCondensation::substitute<float>(ConstSingleSpan, SingleSpan) const;

}  // namespace fdmstar
