#include "fdmstar/solver/errors/verdict.hpp"

#include <fmt/format.h>

#include <cmath>
#include "fdmstar/solver/errors/error_estimator.hpp"

namespace fdmstar {
namespace {

/// Beyond this share of u, the quadrature error of the loads is no ordinary discretisation error.
constexpr double largest_quadrature_error = 0.1;

std::string describe_residual(double relative) {
  if (relative > 1)
    return fmt::format("the residual had grown to {:.3g} times its start", relative);
  return fmt::format("the residual had fallen to {:.2g} of its start", relative);
}

std::string describe_error(double estimate) {
  if (estimate < 1) return fmt::format("the estimated error is {:.2g}", estimate);
  return "the error may be as large as the solution";
}

const char* usual_cause(const Plan& plan, bool weakly_held) {
  if (plan.is_de_rham()) return "the ratio of Problem::coefficient to Problem::reaction";
  if (weakly_held) return "the ratio of the stiffness to Problem::reaction or Problem::robin";
  return plan.is_saddle_point() ? "a pressure that dwarfs the viscous stress"
                                : "a constant that dwarfs the variation of the solution";
}

}  // namespace

void judge(const Plan& plan, bool weakly_held, Outcome& outcome) {
  const double rtol = plan.rtol;
  const double estimate = outcome.error_estimate;
  const double watched = outcome.watched_residual;
  // The iteration and rounding may each contribute as much as the tolerance.
  const double tolerance = 2 * error_tolerance(rtol);
  if (!outcome.krylov.converged || (outcome.stopped_by_monitor && !(estimate <= tolerance))) {
    outcome.messages.push_back(fmt::format(
        "stopped by {}{}: {}, and {}",
        outcome.stopped_by_monitor ? "the monitor at iteration "
                                   : "SolverOptions::max_iterations = ",
        outcome.krylov.iterations(), describe_residual(watched), describe_error(estimate)));
    return;
  }
  if (outcome.effect_of_quadrature > largest_quadrature_error) {
    outcome.messages.push_back(fmt::format(
        "the loads cannot be integrated accurately enough: their quadrature error may change u by "
        "{:.2g} times its size, because only a small Problem::reaction or Problem::robin resists "
        "it. Let the cells follow the jumps of the data",
        outcome.effect_of_quadrature));
    return;
  }
  if (!(estimate <= std::max(tolerance, largest_rounding_error))) {
    outcome.messages.push_back(fmt::format(
        "double precision cannot resolve {}: {}. Lower the contrast of the coefficients, the "
        "stretch of the cells, or {}",
        outcome.worst_output.empty() ? "this problem" : outcome.worst_output,
        describe_error(estimate), usual_cause(plan, weakly_held)));
    return;
  }
  outcome.ok = true;
  if (estimate > tolerance || watched > 100 * rtol) {
    outcome.messages.push_back(
        fmt::format("note: rounding limits this solve: the true residual is {:.2g} of its start, "
                    "and {}{}",
                    watched, describe_error(estimate),
                    outcome.worst_output.empty() ? "" : " for " + outcome.worst_output));
  }
}

}  // namespace fdmstar
