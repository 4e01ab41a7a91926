#include "fdmstar/measure/region_totals.hpp"

#include <algorithm>
#include <cmath>

#include "fdmstar/base/text.hpp"

namespace fdmstar {

void evaluate_counts(const CounterPlan& plan, std::span<const Region> other_passes,
                     std::vector<Region>& regions) {
  for (Region& region : regions) {
    for (const Region& other : other_passes) {
      if (other.name == region.name)
        region.events.insert(region.events.end(), other.events.begin(), other.events.end());
    }
    region.events = plan.evaluate(region.events);
  }
}

std::vector<Region> total_over(const Communicator& communicator,
                               const std::vector<Region>& regions) {
  if (communicator.alone()) return regions;
  std::string names;
  for (const Region& region : regions) names += (names.empty() ? "" : ",") + region.name;
  communicator.broadcast(names);
  std::vector<Region> totals;
  for (const std::string& name : split(names, ',')) {
    const auto found = std::ranges::find(regions, name, &Region::name);
    Region total = found != regions.end() ? *found : Region{name, 0, 0, {}, regions[0].events};
    total.seconds = communicator.max(total.seconds);
    const Work own = total.work.value_or(Work{});
    if (communicator.max(total.work ? 1 : 0) > 0)
      total.work = {communicator.sum(own.flops), communicator.sum(own.bytes)};
    for (auto& [event, count] : total.events) {
      const double sum = communicator.sum(found == regions.end() ? 0 : count.value_or(NAN));
      count = std::isnan(sum) ? std::nullopt : std::optional(sum);
    }
    totals.push_back(total);
  }
  return totals;
}

}  // namespace fdmstar
