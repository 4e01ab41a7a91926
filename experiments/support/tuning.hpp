#pragma once

#include "fdmstar/runs/sweep.hpp"

namespace fdmstar::cli {

/// The case with the quickest cycle and smoothing that a search finds. It keeps those that the case
/// sets itself. `untuned` is the record of a solve of the case as it is.
Case tuned(const Case& settings, const Json& untuned, const Isolation& isolation);

}  // namespace fdmstar::cli
