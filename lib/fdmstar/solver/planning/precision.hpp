#pragma once

#include "fdmstar/problem/domain.hpp"
#include "fdmstar/solver/planning/plan.hpp"

namespace fdmstar {

/// Gives a plan in mixed precision its unit. If single precision cannot hold the problem, or if the
/// preset may choose and knows that it would cost iterations, the plan gets double instead.
/// All processes call it together.
Plan with_suitable_precision(const Domain& domain, Plan plan);

/// `factor` times an operator. In single precision it is the operator itself; see
/// KrylovOptions::unit.
std::shared_ptr<const LinearOperator> in_true_units(std::shared_ptr<const LinearOperator> inner,
                                                    double factor);

}  // namespace fdmstar
