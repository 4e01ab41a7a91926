#pragma once

#include "fdmstar/problem/domain.hpp"
#include "fdmstar/solver/planning/plan.hpp"

namespace fdmstar {

/// Lets the fast preset fill in, from the problem's Difficulty, what the request leaves open. Any
/// other plan stays as it is. All processes call it together.
Plan adapted_to(const Domain& domain, const Plan& plain);

/// The plan with that method in place of its own. What the request gives still holds.
Plan with_method(const Domain& domain, const Plan& plan, Method method,
                 std::optional<int> coarse_degree = {});

/// Appends a sentence to the plan's `choice`.
void explain(Plan& plan, const std::string& reason);

}  // namespace fdmstar
