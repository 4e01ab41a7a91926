#pragma once

#include <functional>

#include "fdmstar/solver/system.hpp"

namespace fdmstar {

/// The relative error in the energy norm at which a solve with this tolerance may stop.
double error_tolerance(double rtol);

/// What a solve reached.
struct Outcome {
  /// Of all passes together. It has not converged if the limit on iterations ended one.
  KrylovResult krylov;
  /// The error in the energy norm, relative to the whole solution's.
  double error_estimate = 0;
  /// The recomputed residual r, and sqrt(r' M r).
  Vector residual;
  double preconditioned_residual = 0;
};

/// Solves until both the residual and the error are small.
///
/// The first pass is the case's Krylov method with the paper's stopping test. That test says little
/// if a few rows dominate the residual, so the error is then bounded through the preconditioner:
/// |e|_A^2 <= r' M r / s, where s is the smallest eigenvalue of M A. While the bound is too large,
/// further passes solve for the recomputed residual (iterative refinement).
class ErrorControl {
 public:
  /// Runs one pass, so that the caller can time the iterations apart from the checks.
  using Timed = std::function<void(const std::function<void()>& pass)>;

  ErrorControl(const Solver& solver, const RightSide& right, MemoryBudget& budget, Profile& profile)
      : solver_(&solver), right_(&right), budget_(&budget), profile_(&profile) {}

  Outcome solve(Span x, const Timed& timed);

 private:
  /// Energy norms at one iterate.
  struct Sizes {
    double solution;
    /// The same without the offset, if that is less.
    double variation;
    /// Of the error that rounding leaves in any case.
    double rounding;
  };

  Sizes inspect(ConstSpan x, Span residual);
  bool may_hide_small_eigenvalues() const;
  double energy(ConstSpan u) const;
  double energy_of_noise(ConstSpan u) const;
  double preconditioned_norm(ConstSpan r) const;
  double error_bound(double preconditioned_residual) const;

  const Solver* solver_;
  const RightSide* right_;
  MemoryBudget* budget_;
  Profile* profile_;
  /// Null unless the solver's own operator rounds too coarsely for this solution.
  std::shared_ptr<const LinearOperator> accurate_system_;
  double smallest_eigenvalue_ = 1;
};

}  // namespace fdmstar
