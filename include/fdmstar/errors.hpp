#pragma once

#include <stdexcept>

namespace fdmstar {

/// The user's settings or files are at fault. The message names the cause.
struct InputError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// A numerical method broke down or did not converge, or a library reported a failure.
struct SolverError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace fdmstar
