#pragma once

#include "fdmstar/harness/record.hpp"
#include "fdmstar/solver/error_control.hpp"

namespace fdmstar {

/// The largest error that a solve may be left with by rounding, and still be `ok`.
constexpr double largest_rounding_error = 1e-3;

/// Sets the status, the residual and the error estimate, and explains any shortfall.
void judge(const Solver& solver, const RightSide& right, const Outcome& outcome, Record& record);

}  // namespace fdmstar
