#pragma once

#include "harness/runs/sweep.hpp"

namespace fdmstar::cli {

/// The case with the quickest cycle, smoothing, smoothing range and Krylov method that a search
/// finds while it `has_time`. It keeps those that the case sets itself. `untuned` is the record of
/// a solve of the case as it is.
Case tuned(const Case& settings, const Json& untuned, const Isolation& isolation,
           const std::function<bool()>& has_time);

}  // namespace fdmstar::cli
