#include "fdmstar/multigrid/saddle_point.hpp"

#include <algorithm>
#include <utility>

#include "fdmstar/linalg/vector_ops.hpp"

namespace fdmstar {

SaddlePoint::SaddlePoint(std::shared_ptr<const LinearOperator> a, std::shared_ptr<const Coupling> b,
                         std::shared_ptr<const LinearOperator> mass, Index pressures)
    : a_(std::move(a)),
      b_(std::move(b)),
      mass_(std::move(mass)),
      pressures_(pressures),
      term_(std::max(a_->size(), pressures_)) {}

void SaddlePoint::apply(ConstSpan x, Span y) const {
  const Index n = a_->size();
  const Span term(term_);
  a_->apply(x.first(n), y.first(n));
  b_->apply_transpose(x.subspan(n), term.first(n));
  axpby(1, term.first(n), 1, y.first(n));
  b_->apply(x.first(n), y.subspan(n));
  if (!mass_) return;
  mass_->apply(x.subspan(n), term.first(pressures_));
  axpby(-1, term.first(pressures_), 1, y.subspan(n));
}

Work SaddlePoint::work() const {
  const Work mass = !mass_ ? Work{} : mass_->work() + vector_work(pressures_, 1, 3);
  return a_->work() + 2 * b_->work() + vector_work(a_->size(), 1, 3) + mass;
}

BlockPreconditioner::BlockPreconditioner(std::shared_ptr<const LinearOperator> displacement,
                                         std::shared_ptr<const LinearOperator> pressure,
                                         std::shared_ptr<const Coupling> b)
    : displacement_(std::move(displacement)),
      pressure_(std::move(pressure)),
      b_(std::move(b)),
      right_hand_side_(b_ ? displacement_->size() : 0) {}

void BlockPreconditioner::apply(ConstSpan r, Span x) const {
  const Index n = displacement_->size();
  pressure_->apply(r.subspan(n), x.subspan(n));
  if (b_) {
    scale(-1, x.subspan(n), x.subspan(n));
    b_->apply_transpose(x.subspan(n), right_hand_side_);
    axpby(1, r.first(n), -1, right_hand_side_);
  }
  displacement_->apply(b_ ? ConstSpan(right_hand_side_) : r.first(n), x.first(n));
}

Work BlockPreconditioner::work() const {
  return displacement_->work() + pressure_->work() +
         (b_ ? b_->work() + vector_work(size(), 1, 3) : Work{});
}

Description BlockPreconditioner::describe() const {
  return {b_ ? "Block upper triangular preconditioner" : "Block-diagonal preconditioner",
          {in_role("(1,1)-block", *displacement_),
           {"(2,2)-block: pressure mass matrix", {in_role("Relaxation", *pressure_)}}}};
}

}  // namespace fdmstar
