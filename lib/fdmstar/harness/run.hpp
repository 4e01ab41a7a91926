#pragma once

#include "fdmstar/harness/record.hpp"

namespace fdmstar {

/// Sets up and solves one case. Bad input throws InputError; a case that does not fit in memory,
/// does not converge or breaks down comes back with that status and a message.
Record run(const Case& settings);

}  // namespace fdmstar
