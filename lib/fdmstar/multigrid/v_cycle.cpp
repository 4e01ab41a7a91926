#include "fdmstar/multigrid/v_cycle.hpp"

#include <utility>

#include "fdmstar/linalg/vector_ops.hpp"

namespace fdmstar {

VCycle::VCycle(Level level, std::string name, std::string coarse_name)
    : level_(std::move(level)),
      name_(std::move(name)),
      coarse_name_(std::move(coarse_name)),
      residual_(level_.matrix->size()),
      correction_(residual_.size()),
      coarse_b_(level_.coarse_solver->size()),
      coarse_x_(coarse_b_.size()) {}

void VCycle::apply(ConstSpan b, Span x) const {
  const auto update_residual = [&] {
    level_.matrix->apply(x, residual_);
    axpby(1, b, -1, residual_);
  };
  level_.relaxation->apply(b, x);
  scale(level_.damping, x, x);
  update_residual();
  level_.prolongation->apply_transpose(residual_, coarse_b_);
  level_.coarse_solver->apply(coarse_b_, coarse_x_);
  level_.prolongation->apply(coarse_x_, correction_);
  axpby(1, correction_, 1, x);
  update_residual();
  level_.relaxation->apply(residual_, correction_);
  axpby(level_.damping, correction_, 1, x);
}

Work VCycle::work() const {
  return 2 * (level_.matrix->work() + level_.relaxation->work() + level_.prolongation->work()) +
         level_.coarse_solver->work() + vector_work(size(), 6, 14);
}

Description VCycle::describe() const {
  Description coarse = in_role(coarse_name_, *level_.coarse_solver);
  // The levels of one hierarchy read as one method.
  if (level_.coarse_solver->describe().label == name_) return level_.coarse_solver->describe();
  return {name_, {in_role("Relaxation", *level_.relaxation), std::move(coarse)}};
}

}  // namespace fdmstar
