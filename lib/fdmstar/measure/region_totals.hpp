#pragma once

#include <span>
#include <vector>

#include "fdmstar/measure/profile.hpp"
#include "fdmstar/parallel/communicator.hpp"

namespace fdmstar {

/// Replaces the regions' events by the counts of the plan. `other_passes` has the regions of the
/// runs that counted the other events.
void evaluate_counts(const CounterPlan& plan, std::span<const Region> other_passes,
                     std::vector<Region>& regions);

/// The first process's regions, with the longest time of any process, and with work and counts
/// summed over all of them.
std::vector<Region> total_over(const Communicator& communicator,
                               const std::vector<Region>& regions);

}  // namespace fdmstar
