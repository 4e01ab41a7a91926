#include "fdmstar/solver/verdict.hpp"

#include <fmt/format.h>

#include <cmath>

namespace fdmstar {
namespace {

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

void judge(const Solver& solver, const RightSide& right, const Outcome& outcome, Record& record) {
  const Case& settings = record.settings;
  const double initial = solver.residual_norm(right.b());
  const double estimate = outcome.error_estimate;
  record.relative_residual = initial == 0 ? 0 : solver.residual_norm(outcome.residual) / initial;
  if (std::isfinite(estimate)) record.error_estimate = estimate;
  const double watched = settings.krylov == "minres" && initial != 0
                             ? outcome.preconditioned_residual / outcome.krylov.residuals.front()
                             : *record.relative_residual;

  // The iteration and rounding may each contribute as much as the tolerance.
  const double tolerance = 2 * error_tolerance(settings.rtol);
  record.status = Status::not_converged;
  if (!outcome.krylov.converged) {
    record.add_message(fmt::format("stopped by --max-iterations {}: {}, and {}",
                                   outcome.krylov.iterations(), describe_residual(watched),
                                   describe_error(estimate)));
    return;
  }
  if (!(estimate <= std::max(tolerance, largest_rounding_error))) {
    record.add_message(fmt::format(
        "double precision cannot resolve this problem: {}. Lower the contrast of the coefficients, "
        "the stretch of the cells, or a constant that dwarfs the variation of the solution",
        describe_error(estimate)));
    return;
  }
  record.status = Status::ok;
  if (estimate > tolerance || watched > 100 * settings.rtol) {
    record.add_message(
        fmt::format("note: rounding limits this solve: the true residual is {:.2g} of its start, "
                    "and {}",
                    watched, describe_error(estimate)));
  }
}

}  // namespace fdmstar
