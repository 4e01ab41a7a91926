#pragma once

#include "fdmstar/solver/outcome.hpp"
#include "fdmstar/solver/plan.hpp"

namespace fdmstar {

/// Decides whether the outcome is ok, and explains any shortfall in its messages.
void judge(const Plan& plan, Outcome& outcome);

}  // namespace fdmstar
