#include "fdmstar/multigrid/saddle_point.hpp"

#include <algorithm>
#include <utility>

#include "fdmstar/linalg/vector_ops.hpp"

namespace fdmstar {

SaddlePoint::SaddlePoint(std::shared_ptr<const LinearOperator> a, std::shared_ptr<const Coupling> b,
                         std::shared_ptr<const LinearOperator> mass, Index pressures)
    : a_(std::move(a)), b_(std::move(b)), mass_(std::move(mass)), pressures_(pressures) {}

template <class T>
void SaddlePoint::run(ConstSpanOf<T> x, SpanOf<T> y) const {
  const Index n = a_->size();
  const std::span<T> term = term_.get<T>(std::max(n, pressures_));
  a_->apply(x.first(n), y.first(n));
  b_->apply_transpose(x.subspan(n), term.first(n));
  axpby(1, term.first(n), 1, y.first(n));
  b_->apply(x.first(n), y.subspan(n));
  if (!mass_) return;
  mass_->apply(x.subspan(n), term.first(pressures_));
  axpby(-1, term.first(pressures_), 1, y.subspan(n));
}

template <class T>
Work SaddlePoint::cost() const {
  const Work mass = !mass_ ? Work{} : mass_->work_in<T>() + vector_work<T>(pressures_, 1, 3);
  return a_->work_in<T>() + 2 * b_->work_in<T>() + vector_work<T>(a_->size(), 1, 3) + mass;
}

BlockPreconditioner::BlockPreconditioner(std::shared_ptr<const LinearOperator> displacement,
                                         std::shared_ptr<const LinearOperator> pressure,
                                         std::shared_ptr<const Coupling> b)
    : displacement_(std::move(displacement)), pressure_(std::move(pressure)), b_(std::move(b)) {}

template <class T>
void BlockPreconditioner::run(ConstSpanOf<T> r, SpanOf<T> x) const {
  const Index n = displacement_->size();
  const std::span<T> right_hand_side = right_hand_side_.get<T>(b_ ? n : 0);
  pressure_->apply(r.subspan(n), x.subspan(n));
  if (b_) {
    scale(-1, x.subspan(n), x.subspan(n));
    b_->apply_transpose(x.subspan(n), right_hand_side);
    axpby(1, r.first(n), -1, right_hand_side);
  }
  displacement_->apply(b_ ? ConstSpanOf<T>(right_hand_side) : r.first(n), x.first(n));
}

template <class T>
Work BlockPreconditioner::cost() const {
  return displacement_->work_in<T>() + pressure_->work_in<T>() +
         (b_ ? b_->work_in<T>() + vector_work<T>(size(), 1, 3) : Work{});
}

Description BlockPreconditioner::describe() const {
  return {b_ ? "Block upper triangular preconditioner" : "Block-diagonal preconditioner",
          {in_role("(1,1)-block", *displacement_),
           {"(2,2)-block: pressure mass matrix", {in_role("Relaxation", *pressure_)}}}};
}

template void SaddlePoint::run<double>(ConstSpan, Span) const;
template void SaddlePoint::run<float>(ConstSingleSpan, SingleSpan) const;
template Work SaddlePoint::cost<double>() const;
template Work SaddlePoint::cost<float>() const;

template void BlockPreconditioner::run<double>(ConstSpan, Span) const;
template void BlockPreconditioner::run<float>(ConstSingleSpan, SingleSpan) const;
template Work BlockPreconditioner::cost<double>() const;
template Work BlockPreconditioner::cost<float>() const;

}  // namespace fdmstar
