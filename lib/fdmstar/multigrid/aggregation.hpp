#pragma once

#include <memory>

#include "fdmstar/forms/form.hpp"

namespace fdmstar {

/// One symmetric cycle of smoothed aggregation (Vanek, Mandel and Brezina, 1996) for a form on a
/// Q1 space on one process. Its levels keep the constants, or the rigid motions of a displacement.
/// Unlike BoomerAMG as distributions build it, it uses all threads.
std::shared_ptr<const LinearOperator> make_aggregation(const Space& q1, const Form& form);

}  // namespace fdmstar
