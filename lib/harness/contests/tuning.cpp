#include "harness/contests/tuning.hpp"

#include <cmath>
#include <nlohmann/json.hpp>

#include "fdmstar/errors.hpp"
#include "fdmstar/records/complete_case.hpp"
#include "fdmstar/settings/keywords.hpp"
#include "harness/contests/comparison.hpp"

namespace fdmstar::cli {
namespace {

/// Infinity if the case does not work, or is far slower than `to_beat`. A close one gets a second
/// run, since noise only ever adds time.
double trial_seconds(const Case& settings, double to_beat, Isolation isolation) {
  constexpr double close = 1.1;
  isolation.time_limit = 0.3 + 1.6 * to_beat;
  const auto once = [&] {
    try {
      const Json record = run_isolated(complete(settings, isolation.communicator), isolation);
      return record["status"] == "ok" ? total_seconds(record) : HUGE_VAL;
    } catch (const InputError&) {  // the method or the problem has no such cycle
      return HUGE_VAL;
    }
  };
  const double first = once();
  return first < close * to_beat ? std::min(first, once()) : first;
}

/// Changes one setting at a time, and keeps each change that pays.
class Search {
 public:
  Search(const Case& given, const Json& untuned, const Isolation& isolation,
         const std::function<bool()>& has_time)
      : given_(given),
        isolation_(isolation),
        has_time_(has_time),
        best_(given),
        seconds_(total_seconds(untuned)) {
    best_.solver.cycle = value_of<Cycle>(untuned["cycle"].get<std::string>());
    if (untuned["smoothing"].is_number()) best_.solver.smoothing = untuned["smoothing"];
  }

  Case run() {
    if (!given_.solver.cycle) search_cycles();
    if (!best_.solver.smoothing) return best_;
    if (find_relaxation(*given_.solver.relaxation).has_unsymmetric_variant &&
        given_.solver.krylov == Krylov::cg)
      improves([](Case& c) { c.solver.krylov = Krylov::gmres; });
    if (!given_.solver.smoothing) search_smoothing();
    if (given_.solver.smoothing_range || best_.solver.smoothing == 1) return best_;
    // k steps damp about k^2 times the range that one does.
    const double usual = 1.5 * *best_.solver.smoothing * *best_.solver.smoothing;
    improves([&](Case& c) { c.solver.smoothing_range = usual; });
    for (double range = 3 * usual; range <= max_smoothing_range; range *= 3) {
      if (!improves([&](Case& c) { c.solver.smoothing_range = range; })) break;
    }
    return best_;
  }

 private:
  bool improves(const std::function<void(Case&)>& change) {
    constexpr double least_gain = 0.95;
    if (!has_time_()) return false;
    Case candidate = best_;
    change(candidate);
    last_seconds_ = trial_seconds(candidate, seconds_, isolation_);
    if (!(last_seconds_ < least_gain * seconds_)) return false;
    best_ = candidate;
    seconds_ = last_seconds_;
    return true;
  }

  void search_cycles() {
    const Case first = best_;
    for (const Cycle cycle : {Cycle::additive, Cycle::hybrid, Cycle::halving}) {
      const bool sums = cycle == Cycle::additive;
      const bool same = cycle == Cycle::halving && given_.degree < 4;  // as hybrid
      if (cycle == first.solver.cycle || (same && first.solver.cycle != Cycle::additive) ||
          (sums && (given_.solver.smoothing || given_.solver.smoothing_range)))
        continue;
      improves([&](Case& c) {
        c.solver.cycle = cycle;
        c.solver.smoothing =
            sums ? std::nullopt : std::optional(first.solver.smoothing.value_or(1));
      });
    }
  }

  /// Upwards for as long as the time falls, however little; otherwise downwards.
  void search_smoothing() {
    const int first = *best_.solver.smoothing;
    double previous = seconds_;
    for (const int smoothing : {2, 3, 5, 8, 12}) {
      if (smoothing <= first || !has_time_()) continue;
      improves([&](Case& c) { c.solver.smoothing = smoothing; });
      if (!(last_seconds_ < std::exchange(previous, last_seconds_))) break;
    }
    for (int smoothing = first - 1; smoothing > 0 && best_.solver.smoothing == smoothing + 1;
         --smoothing)
      improves([&](Case& c) { c.solver.smoothing = smoothing; });
  }

  const Case& given_;
  const Isolation& isolation_;
  const std::function<bool()>& has_time_;
  Case best_;
  double seconds_;
  double last_seconds_ = HUGE_VAL;
};

}  // namespace

Case tuned(const Case& settings, const Json& untuned, const Isolation& isolation,
           const std::function<bool()>& has_time) {
  if (untuned["cycle"] == "none") return settings;
  return Search(settings, untuned, isolation, has_time).run();
}

}  // namespace fdmstar::cli
