#pragma once

#include <vector>
#include "fdmstar/solver/planning/cost_model.hpp"

namespace fdmstar {

/// Watches the residuals of a method that the fast preset chose, and finds when a sturdier one
/// would be quicker. All processes make each call together.
class Fallback {
 public:
  Fallback(const Domain& domain, const Plan& plan);

  /// Whether a pass should stop for a switch. It has these residuals, and aims at `rtol` times the
  /// first. `earlier` are the iterations before it.
  bool calls_for_switch(const Plan& current, ConstSpan residuals, double rtol, int earlier);

  /// The plan that it last called for, once.
  std::optional<Plan> take() { return std::exchange(due_, std::nullopt); }
  bool is_due() const { return due_.has_value(); }

  /// From now on it calls for nothing.
  void retire() { candidates_.clear(); }

 private:
  CostModel model_;
  std::vector<Plan> candidates_;
  std::optional<Plan> due_;
};

/// How many more iterations it will take, at the rate of the second half of those so far. That
/// says little about more than ten times as many, so this is the limit.
double iterations_left(ConstSpan residuals, double rtol);

}  // namespace fdmstar
