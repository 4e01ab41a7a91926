#pragma once

#include <functional>
#include "fdmstar/solver/errors/error_estimator.hpp"
#include "fdmstar/solver/errors/output_errors.hpp"
#include "fdmstar/solver/outcome.hpp"
#include "fdmstar/solver/planning/fallback.hpp"

namespace fdmstar {

/// Gets the iteration's number and its relative residual, and returns false to stop.
using Monitor = std::function<bool(int iteration, double relative_residual)>;

/// Solves until both the residual and the error are small.
///
/// The first pass is the plan's Krylov method with the paper's stopping test. That test says little
/// if a few rows dominate the residual, so the error is then bounded through the preconditioner:
/// |e|_A^2 <= r' M r / s, where s is the smallest eigenvalue of M A. While the bound is too large,
/// further passes solve for the recomputed residual (iterative refinement).
///
/// The energy norm can hide a wrong field behind a larger one. Unless the problem rules that out,
/// OutputErrors then checks each field in each material, and may call for more passes.
///
/// A Fallback may end any pass. The next then starts from its iterate, with another preconditioner.
class ErrorControl {
 public:
  /// The passes are timed in the profile's region "solve", and the checks are not.
  ErrorControl(PreconditionedSystem& system, const RightHandSide& right, MemoryBudget& budget,
               Profile& profile, const Workspace& workspace, bool many_solves);

  /// Solves for the right-hand side as it is now. If `from_guess`, it starts from x.
  Outcome solve(Span x, bool from_guess, const Monitor& monitor);
  /// Goes on from x after a solve whose right-hand side has since been given another offset. The
  /// outcome has the iterations of both.
  Outcome resume(Span x, const Outcome& earlier, const Monitor& monitor);

 private:
  /// The state of one solve.
  struct Iterate {
    Span x;
    Workspace::Loan residual = {};
    Outcome outcome = {};
    /// The watched norm of the right-hand side.
    double reference = 0;
    double smallest_eigenvalue = 1;
    ErrorEstimator::Sizes sizes = {};
    /// sqrt(r' M r), and the estimated energy norm of the error.
    double preconditioned_residual = 0;
    double error = 0;
    RefinementStep last_step = {};
  };

  /// What one further pass did.
  struct Correction {
    /// The energy norm of its step.
    double change;
    /// Whether the true residual stayed above that of the Krylov method's recurrence.
    bool hit_rounding;
    bool switched;
  };

  void first_pass(Iterate& it, bool from_guess, const Monitor& monitor);
  /// From zero, or from x, whose residual is the share `left` of that of zero.
  KrylovResult main_pass(Iterate& it, std::optional<double> left, const Monitor& monitor);
  double update_residual(Iterate& it);
  bool calls_for_switch(ConstSpan residuals, const KrylovOptions& options, int earlier);
  void switch_method(Iterate& it);
  void check_first_pass(Iterate& it);
  void refine(Iterate& it, bool confirm, const Monitor& monitor);
  Correction correct(Iterate& it, double reduction, const Monitor& monitor);
  void reinspect(Iterate& it);
  void check_outputs(Iterate& it, const Monitor& monitor);
  void refine_outputs(Iterate& it, OutputErrors& outputs, const Monitor& monitor);
  void estimate_rounding(Iterate& it, OutputErrors& outputs, const Monitor& monitor);
  KrylovResult timed(Outcome& outcome, const std::function<KrylovResult()>& pass);
  bool tolerance_is_met(const Iterate& it) const;
  bool may_hide_small_eigenvalues() const;
  double error_bound(const Iterate& it, double preconditioned_residual) const;

  PreconditionedSystem* system_;
  const RightHandSide* right_;
  MemoryBudget* budget_;
  Profile* profile_;
  Workspace workspace_;
  ErrorEstimator estimator_;
  Fallback fallback_;
  bool many_solves_;
  /// From the earlier solves. One that starts from a good guess is too short to find it.
  std::optional<double> known_eigenvalue_;
};

}  // namespace fdmstar
