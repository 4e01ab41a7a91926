#include "harness/ranking/rounds.hpp"

#include <algorithm>
#include <numeric>
#include <random>

namespace fdmstar {
namespace {

constexpr int fewest_rounds = 5;

/// Removes the methods about which more rounds would say nothing of interest.
void drop_settled(std::vector<int>& running, const Ranking& ranking, int rounds) {
  constexpr double clear_loss = 4;
  constexpr double confidence = 0.995;  // above the ranks', since it looks after every round
  if (running.empty()) return;
  const std::vector<int>& order = ranking.order();
  const int fastest = order.front();
  const auto settled = [&](int method) {
    const auto to_fastest = ranking.interval(method, fastest);
    if (to_fastest && to_fastest->low > clear_loss) return true;
    return rounds >= fewest_rounds && std::all_of(order.begin(), order.end(), [&](int other) {
             return other == method || ranking.tells_apart(other, method, confidence) ||
                    ranking.tells_apart(method, other, confidence);
           });
  };
  // The fastest is the base of every ratio, so it runs for as long as any other does.
  std::erase_if(running, [&](int method) { return method != fastest && settled(method); });
  if (running.size() == 1 && rounds >= fewest_rounds) running.clear();
}

/// Removes the slowest methods until a round fits in the time left, and all if only one would stay.
/// The two quickest keep the time for the rounds that they still need.
void drop_unaffordable(std::vector<int>& running, const std::vector<double>& durations,
                       double time_left, int rounds) {
  std::vector<int> by_duration = running;
  std::stable_sort(by_duration.begin(), by_duration.end(),
                   [&](int a, int b) { return durations[a] < durations[b]; });
  double reserved = 0;
  for (std::size_t k = 0; k < by_duration.size(); ++k) {
    const double duration = durations[by_duration[k]];
    time_left -= duration;
    if (time_left < (k < 2 ? 0 : reserved)) std::erase(running, by_duration[k]);
    if (k < 2) reserved += duration * std::max(0, fewest_rounds - rounds - 1);
  }
  if (running.size() == 1 && by_duration.size() > 1) running.clear();
}

}  // namespace

std::vector<Samples> run_rounds(std::vector<Samples> samples, const RoundsPolicy& policy,
                                const std::function<std::optional<double>(int method)>& time_of,
                                const std::function<double()>& elapsed) {
  constexpr int most_rounds = 40;
  std::vector<int> running(samples.size());
  std::iota(running.begin(), running.end(), 0);
  std::mt19937 random(policy.seed);
  std::vector<double> durations(samples.size());  // of each method's last run, with its overhead
  for (int round = 1; round <= policy.repeats.value_or(most_rounds) && !running.empty(); ++round) {
    // Unlike std::shuffle, this gives the same order with every standard library.
    for (std::size_t k = running.size(); k > 1; --k)
      std::swap(running[k - 1], running[random() % k]);
    for (const int method : running) {
      const double start = elapsed();
      if (std::ssize(samples[method]) < round) {
        if (const auto seconds = time_of(method)) samples[method].push_back(*seconds);
      }
      if (!samples[method].empty())
        durations[method] = std::max(elapsed() - start, samples[method].back());
    }
    std::erase_if(running, [&](int method) { return std::ssize(samples[method]) < round; });
    if (policy.repeats) continue;
    drop_settled(running, Ranking(samples), round);
    drop_unaffordable(running, durations, policy.budget - elapsed(), round);
  }
  return samples;
}

}  // namespace fdmstar
