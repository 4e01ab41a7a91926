#include "support/tuning.hpp"

#include <cmath>
#include <nlohmann/json.hpp>

#include "fdmstar/errors.hpp"
#include "support/comparison.hpp"

namespace fdmstar::cli {
namespace {

/// Infinity if the case does not work, or is far slower than `to_beat`. A close one gets a second
/// run, since noise only ever adds time.
double trial_seconds(const Case& settings, double to_beat, Isolation isolation) {
  constexpr double close = 1.3;
  isolation.time_limit = static_cast<int>(std::ceil(0.5 + 2 * to_beat));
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

}  // namespace

Case tuned(const Case& settings, const Json& untuned, const Isolation& isolation) {
  constexpr double least_gain = 0.95;
  if (untuned["cycle"] == "none") return settings;
  Case best = settings;
  double best_seconds =
      std::min(total_seconds(untuned), trial_seconds(settings, total_seconds(untuned), isolation));
  const auto time_of = [&](const std::string& cycle, std::optional<int> smoothing) {
    if (untuned["cycle"] == cycle && (!smoothing || untuned["smoothing"] == *smoothing))
      return total_seconds(untuned);
    Case candidate = settings;
    candidate.cycle = cycle;
    candidate.smoothing = smoothing;
    const double seconds = trial_seconds(candidate, best_seconds, isolation);
    if (seconds < least_gain * best_seconds) {
      best = candidate;
      best_seconds = seconds;
    }
    return seconds;
  };
  const auto is_open = [&](const std::string& cycle) {
    return settings.cycle.value_or(cycle) == cycle;
  };
  if (is_open("additive") && !settings.smoothing) time_of("additive", {});
  for (const char* cycle : {"hybrid", "halving"}) {
    if (!is_open(cycle)) continue;
    double previous = HUGE_VAL;
    for (const int smoothing : {1, 2, 3, 4, 6, 10, 16}) {  // for as long as more of it pays
      const double seconds = time_of(cycle, settings.smoothing.value_or(smoothing));
      if (settings.smoothing || !(seconds < previous)) break;
      previous = seconds;
    }
  }
  return best;
}

}  // namespace fdmstar::cli
