#pragma once

#include "fdmstar/solver/outcome.hpp"

namespace fdmstar {

/// Decides whether the outcome is ok, and explains any shortfall in its messages.
void judge(double rtol, Outcome& outcome);

}  // namespace fdmstar
