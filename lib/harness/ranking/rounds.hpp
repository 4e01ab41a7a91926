#pragma once

#include <cstdint>
#include <functional>

#include "harness/ranking/ranking.hpp"

namespace fdmstar {

struct RoundsPolicy {
  /// Exactly this many rounds of every method. If it is empty, the budget decides.
  std::optional<int> repeats = {};
  /// In seconds. No round starts that would be expected to end after it, except the first.
  double budget = 36;
  std::uint32_t seed = 1;
};

/// Times the methods in rounds, each in a new random order. `samples` has at most a first sample
/// of each. Without fixed repeats, a method leaves once it is a clear loser, or can be told apart
/// from all others. It also leaves if `time_of` gives nothing.
std::vector<Samples> run_rounds(std::vector<Samples> samples, const RoundsPolicy& policy,
                                const std::function<std::optional<double>(int method)>& time_of,
                                const std::function<double()>& elapsed);

}  // namespace fdmstar
