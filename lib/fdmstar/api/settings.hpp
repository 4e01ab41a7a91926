#pragma once

#include "fdmstar/harness/case.hpp"
#include "fdmstar/parallel/threads.hpp"
#include "fdmstar/problem.hpp"

namespace fdmstar {

/// The case of a program's problem. Its mesh and functions appear as "given". Throws InputError.
Case settings_of(const Problem& problem, const Options& options);

}  // namespace fdmstar
