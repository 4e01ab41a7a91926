#include "fdmstar/multigrid/v_cycle.hpp"

#include <utility>

#include "fdmstar/linalg/vector_ops.hpp"

namespace fdmstar {

VCycle::VCycle(Level level, std::string name, std::string coarse_name)
    : level_(std::move(level)), name_(std::move(name)), coarse_name_(std::move(coarse_name)) {}

template <class T>
void VCycle::run(ConstSpanOf<T> b, SpanOf<T> x) const {
  const std::span<T> residual = residual_.get<T>(size());
  const std::span<T> correction = correction_.get<T>(size());
  const std::span<T> coarse_b = coarse_b_.get<T>(level_.coarse_solver->size());
  const std::span<T> coarse_x = coarse_x_.get<T>(level_.coarse_solver->size());
  const auto update_residual = [&] {
    level_.matrix->apply(x, residual);
    axpby(1, b, -1, residual);
  };
  level_.relaxation->apply(b, x);
  if (level_.damping != 1) scale(level_.damping, x, x);
  update_residual();
  level_.prolongation->apply_transpose(residual, coarse_b);
  level_.coarse_solver->apply(coarse_b, coarse_x);
  level_.prolongation->apply(coarse_x, correction);
  axpby(1, correction, 1, x);
  update_residual();
  level_.relaxation->apply(residual, correction);
  axpby(level_.damping, correction, 1, x);
}

template <class T>
Work VCycle::cost() const {
  return 2 * (level_.matrix->work_in<T>() + level_.relaxation->work_in<T>() +
              level_.prolongation->work_in<T>()) +
         level_.coarse_solver->work_in<T>() + vector_work<T>(size(), 6, 14);
}

Description VCycle::describe() const {
  Description coarse = in_role(coarse_name_, *level_.coarse_solver);
  // The levels of one hierarchy read as one method.
  if (level_.coarse_solver->describe().label == name_) return level_.coarse_solver->describe();
  return {name_, {in_role("Relaxation", *level_.relaxation), std::move(coarse)}};
}

template void VCycle::run<double>(ConstSpan, Span) const;
template void VCycle::run<float>(ConstSingleSpan, SingleSpan) const;
template Work VCycle::cost<double>() const;
template Work VCycle::cost<float>() const;

}  // namespace fdmstar
