#pragma once

#include <utility>

#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/multigrid/v_cycle.hpp"

namespace fdmstar {

/// Pavarino's: the relaxation plus the coarse correction, both of the same residual.
class AdditiveCycle final : public LinearOperator {
 public:
  explicit AdditiveCycle(Level level)
      : level_(std::move(level)),
        correction_(size()),
        coarse_b_(level_.coarse_solver->size()),
        coarse_x_(coarse_b_.size()) {}

  Index size() const override { return level_.relaxation->size(); }

  void apply(ConstSpan b, Span x) const override {
    level_.relaxation->apply(b, x);
    level_.prolongation->apply_transpose(b, coarse_b_);
    level_.coarse_solver->apply(coarse_b_, coarse_x_);
    level_.prolongation->apply(coarse_x_, correction_);
    axpby(1, correction_, level_.damping, x);
  }

  Work work() const override {
    return level_.relaxation->work() + 2 * level_.prolongation->work() +
           level_.coarse_solver->work() + vector_work(size(), 2, 3);
  }

  Description describe() const override {
    return {
        "Additive two-level Schwarz",
        {in_role("Relaxation", *level_.relaxation), in_role("p-coarse", *level_.coarse_solver)}};
  }

 private:
  Level level_;
  mutable Vector correction_, coarse_b_, coarse_x_;
};

}  // namespace fdmstar
