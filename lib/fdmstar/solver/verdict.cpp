#include "fdmstar/solver/verdict.hpp"

#include <fmt/format.h>

#include <cmath>
#include "fdmstar/solver/error_estimator.hpp"

namespace fdmstar {
namespace {

/// The largest error that a solve may be left with by rounding, and still be ok.
constexpr double largest_rounding_error = 1e-3;

std::string describe_residual(double relative) {
  if (relative > 1)
    return fmt::format("the residual had grown to {:.3g} times its start", relative);
  return fmt::format("the residual had fallen to {:.2g} of its start", relative);
}

std::string describe_error(double estimate) {
  if (estimate < 1) return fmt::format("the estimated error is {:.2g}", estimate);
  return "the error may be as large as the solution";
}

}  // namespace

void judge(const Plan& plan, Outcome& outcome) {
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
  if (!(estimate <= std::max(tolerance, largest_rounding_error))) {
    outcome.messages.push_back(
        fmt::format("double precision cannot resolve this problem: {}. Lower the contrast of the "
                    "coefficients, the stretch of the cells, or {}",
                    describe_error(estimate),
                    plan.of_forms() ? "the ratio of Problem::coefficient to Problem::reaction"
                                    : "a constant that dwarfs the variation of the solution"));
    return;
  }
  outcome.ok = true;
  if (estimate > tolerance || watched > 100 * rtol) {
    outcome.messages.push_back(
        fmt::format("note: rounding limits this solve: the true residual is {:.2g} of its start, "
                    "and {}",
                    watched, describe_error(estimate)));
  }
}

}  // namespace fdmstar
