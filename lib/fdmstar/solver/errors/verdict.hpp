#pragma once

#include "fdmstar/solver/outcome.hpp"
#include "fdmstar/solver/planning/plan.hpp"

namespace fdmstar {

/// The largest error that a solve may be left with by rounding, and still be ok.
constexpr double largest_rounding_error = 1e-3;

/// Decides whether the outcome is ok, and explains any shortfall in its messages.
void judge(const Plan& plan, bool weakly_held, Outcome& outcome);

}  // namespace fdmstar
