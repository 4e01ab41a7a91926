#pragma once

#include <optional>
#include "fdmstar/problem/domain.hpp"
#include "fdmstar/solver/planning/plan.hpp"

namespace fdmstar {

/// Estimates in nanoseconds on one nominal core, for the whole problem. They come from counts
/// alone, so a choice that rests on them is the same on every run.
struct Cost {
  double set_up = 0;
  double iteration = 0;
  double iterations = 0;
  /// Of the factors, on each process.
  double bytes = 0;

  double total() const { return set_up + iterations * iteration; }
};

/// All processes make each call together.
class CostModel {
 public:
  explicit CostModel(const Domain& domain);

  /// For a plan with a `method`.
  Cost of(const Plan& plan) const;
  /// The same without the fill of a sparse factorisation, which takes time to find.
  Cost at_least(const Plan& plan) const { return estimate(plan, {}); }

 private:
  /// Of the Cholesky factor of the graph of the cells.
  struct Fill {
    double entries = 0;
    double flops = 0;
  };

  Cost estimate(const Plan& plan, Fill fill) const;
  double product(const Plan& plan, int degree) const;
  Cost condensation(const Plan& plan, int degree) const;
  Cost direct(const Plan& plan, int degree, Fill fill) const;
  Cost coupled(const Plan& plan) const;

  const Domain* domain_;
  double cells_;
  mutable std::optional<Fill> fill_;
};

}  // namespace fdmstar
