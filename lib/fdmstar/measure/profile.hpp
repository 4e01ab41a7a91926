#pragma once

#include <deque>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "fdmstar/linalg/linear_operator.hpp"
#include "fdmstar/measure/counter_plan.hpp"
#include "fdmstar/measure/counters.hpp"
#include "fdmstar/measure/stopwatch.hpp"

namespace fdmstar {

/// Totals over all the calls of one named part of a run. Regions may nest.
struct Region {
  std::string name;
  Index calls = 0;
  double seconds = 0;
  /// Analytic counts, where the region has them.
  std::optional<Work> work = {};
  Counts events = {};
  /// Those of the calls that were in single precision.
  Index single_calls = 0;

  std::optional<double> mean_seconds() const {
    if (calls == 0) return {};
    return seconds / static_cast<double>(calls);
  }
};

/// The regions of one run. Use it from the first thread; inside a parallel loop it counts that
/// thread's events alone. Keep it while its wrappers live.
class Profile : Pinned {
 public:
  /// Counts these PAPI events, which must fit together, in every region. Returns
  /// Counters::warning().
  std::string count_events(std::vector<std::string> events);

  void stop_counting() { counters_.reset(); }

  Region& region(std::string_view name);
  /// 0 if there is no such region.
  double seconds(std::string_view name) const;
  const std::deque<Region>& regions() const { return regions_; }

  /// Counts its lifetime as one call of a region, and marks it for likwid.
  class Scope : Pinned {
   public:
    Scope(Profile& profile, Region& region, const std::optional<Work>& work = {});
    ~Scope();

   private:
    Profile& profile_;
    Region& region_;
    std::vector<std::optional<double>> counts_at_start_;
    Stopwatch watch_;
  };

  /// The same operator, with each application counted in a region.
  std::shared_ptr<const LinearOperator> watch(std::string_view name,
                                              std::shared_ptr<const LinearOperator> inner);
  std::shared_ptr<const Coupling> watch(std::string_view name,
                                        std::shared_ptr<const Coupling> inner);

 private:
  std::deque<Region> regions_;
  std::unique_ptr<Counters> counters_;
};

}  // namespace fdmstar
