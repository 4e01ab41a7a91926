#pragma once

#include <utility>

#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/multigrid/v_cycle.hpp"

namespace fdmstar {

/// Pavarino's: the relaxation plus the coarse correction, both of the same residual.
class AdditiveCycle final : public InBothPrecisions<AdditiveCycle> {
 public:
  explicit AdditiveCycle(Level level) : level_(std::move(level)) {}

  Index size() const override { return level_.relaxation->size(); }

  template <class T>
  void run(ConstSpanOf<T> b, SpanOf<T> x) const {
    const std::span<T> correction = correction_.get<T>(size());
    const std::span<T> coarse_b = coarse_b_.get<T>(level_.coarse_solver->size());
    const std::span<T> coarse_x = coarse_x_.get<T>(level_.coarse_solver->size());
    level_.relaxation->apply(b, x);
    level_.prolongation->apply_transpose(b, coarse_b);
    level_.coarse_solver->apply(coarse_b, coarse_x);
    level_.prolongation->apply(coarse_x, correction);
    axpby(1, correction, level_.damping, x);
  }

  template <class T>
  Work cost() const {
    return level_.relaxation->work_in<T>() + 2 * level_.prolongation->work_in<T>() +
           level_.coarse_solver->work_in<T>() + vector_work<T>(size(), 2, 3);
  }

  Description describe() const override {
    return {
        "Additive two-level Schwarz",
        {in_role("Relaxation", *level_.relaxation), in_role("p-coarse", *level_.coarse_solver)}};
  }

 private:
  Level level_;
  WorkVector correction_, coarse_b_, coarse_x_;
};

}  // namespace fdmstar
