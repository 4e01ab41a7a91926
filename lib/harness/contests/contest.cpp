#include "harness/contests/contest.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <cmath>
#include <numeric>

#include "fdmstar/measure/load.hpp"
#include "fdmstar/measure/stopwatch.hpp"
#include "harness/command/command_line.hpp"
#include "harness/contests/comparison.hpp"
#include "harness/contests/tuning.hpp"

namespace fdmstar::cli {
namespace {

/// Of the budget. The rounds keep the rest, however long the warm-up took.
constexpr double most_for_warm_up = 0.7;

class Contest {
 public:
  Contest(std::vector<Entrant> entrants, const ContestRules& rules) : rules_(rules) {
    for (Entrant& entrant : entrants) members_.push_back({std::move(entrant)});
  }

  Json run() {
    const CpuTimes before = cpu_times_now();
    warm_up();
    check_externals();
    const double charged = std::min(elapsed(), most_for_warm_up * rules_.rounds.budget);
    if (rules_.tune) tune();
    const std::vector<Samples> samples = time_in_rounds(elapsed() - charged);
    // The other processes of a parallel run would count as load.
    const auto warnings = rules_.isolation.communicator.alone()
                              ? load_warnings(before, cpu_times_now())
                              : std::vector<std::string>();
    for (const std::string& warning : warnings)
      note(fmt::format("fdmstar: warning: {}\n", warning));
    return records(samples, fmt::format("{}", fmt::join(warnings, "; ")));
  }

 private:
  struct Member {
    Entrant entrant;
    /// The warm-up's record, or that of a later failure.
    Json first = {};
    std::vector<Json> runs = {};
    bool tuned = false;

    bool ok() const { return first["status"] == "ok"; }
  };

  double elapsed() const { return rules_.isolation.communicator.max(watch_.seconds()); }

  Json run_once(const Entrant& entrant, double time_limit) const {
    if (entrant.external) return entrant.external(time_limit);
    Isolation isolation = rules_.isolation;
    isolation.time_limit = time_limit;
    return run_isolated(entrant.settings, isolation);
  }

  /// For a first run, after which `to_come` others follow. Tuning may still rescue a slow method.
  double racing_limit(Index to_come) const {
    constexpr double hopeless_ratio = 25;
    constexpr double start_up = 0.5;
    if (fastest_ == HUGE_VAL)
      return to_come + 1 == std::ssize(members_) ? 0 : rules_.isolation.time_limit;
    // Most methods need less than an equal share of the time that is left.
    const double left = 0.8 * most_for_warm_up * rules_.rounds.budget - elapsed();
    const double share = left / (0.5 * static_cast<double>(to_come) + 1);
    const double limit = std::clamp(share, (rules_.tune ? 5 : 3) * fastest_ + start_up,
                                    hopeless_ratio * fastest_ + 4 * start_up);
    return std::ceil(10 * limit) / 10;
  }

  /// The method that is usually fastest goes first, so that it can shorten the others' limit.
  void warm_up() {
    std::vector<Member*> order(members_.size());
    std::iota(order.begin(), order.end(), members_.data());
    std::stable_partition(order.begin(), order.end(), [](const Member* member) {
      const auto& name = member->entrant.settings.solver.relaxation;
      return name == "fdm-incomplete" || name == "fdm-hiptmair";
    });
    int count = 0;
    for (Member* member : order) {
      const Case& settings = member->entrant.settings;
      note(fmt::format("  p = {}: [{}/{}] {}\n", settings.degree, ++count, order.size(),
                       *settings.solver.relaxation));
      const bool races = rules_.races && !member->entrant.external;
      member->first = run_once(member->entrant, races ? racing_limit(std::ssize(order) - count)
                                                      : rules_.isolation.time_limit);
      if (member->ok()) fastest_ = std::min(fastest_, total_seconds(member->first));
    }
  }

  /// Another code is ranked only if it has solved the same discrete problem.
  void check_externals() {
    const auto ours = std::find_if(members_.begin(), members_.end(), [](const Member& member) {
      return member.ok() && !member.entrant.external;
    });
    for (Member& member : members_) {
      if (!member.entrant.external || !member.ok()) continue;
      std::string fault = "none of our methods finished, so its b.x cannot be checked";
      if (ours != members_.end()) {
        const double expected = ours->first["energy"];
        const double found = member.first["energy"];
        const double tolerance = std::max(1e-7, 10 * member.entrant.settings.solver.rtol);
        if (std::abs(found - expected) <= tolerance * std::abs(expected)) continue;
        fault = fmt::format("its b.x is {:.12g}, but ours is {:.12g}", found, expected);
      }
      member.first.update({{"status", "failed"}, {"message", fault}});
    }
  }

  /// It has a budget of its own, which goes to the faster methods first. The leader comes last, so
  /// that a short budget does not favour it.
  void tune() {
    std::vector<Member*> order;
    for (Member& member : members_) {
      if (member.ok() && !member.entrant.external) order.push_back(&member);
    }
    std::stable_sort(order.begin(), order.end(), [](const Member* a, const Member* b) {
      return total_seconds(a->first) < total_seconds(b->first);
    });
    if (!order.empty()) std::rotate(order.begin(), order.begin() + 1, order.end());
    const double start = elapsed();
    for (Member* member : order) {
      const double now = elapsed();
      if (!rules_.rounds.repeats && now - start > rules_.rounds.budget) break;
      const auto has_time = [&] {  // no method gets more than half
        return rules_.rounds.repeats || elapsed() - now < rules_.rounds.budget / 2;
      };
      Case& settings = member->entrant.settings;
      note(fmt::format("  p = {}: tuning {}\n", settings.degree, *settings.solver.relaxation));
      settings = tuned(settings, member->first, rules_.isolation, has_time);
      member->tuned = true;
    }
  }

  std::vector<Samples> time_in_rounds(double budget_start) {
    // A run of a second, or one far behind the leader, counts as its method's first round.
    const double long_run = std::min(1.0, std::max(0.2, 2 * fastest_));
    std::vector<Samples> samples(members_.size());
    for (std::size_t k = 0; k < members_.size(); ++k) {
      Member& member = members_[k];
      if (!member.ok() || member.tuned || total_seconds(member.first) < long_run) continue;
      samples[k] = {total_seconds(member.first)};
      member.runs = {member.first};
    }
    const auto time_of = [&](int k) -> std::optional<double> {
      Member& member = members_[k];
      if (!member.ok()) return {};
      Json record = run_once(member.entrant, rules_.races ? 10 * (1 + total_seconds(member.first))
                                                          : rules_.isolation.time_limit);
      if (record["status"] == "ok") return total_seconds(member.runs.emplace_back(record));
      if (record["status"] != "skipped" || member.runs.empty()) member.first = std::move(record);
      return {};
    };
    samples = run_rounds(std::move(samples), rules_.rounds, time_of,
                         [&] { return elapsed() - budget_start; });
    for (std::size_t k = 0; k < members_.size(); ++k) {
      if (!members_[k].ok()) samples[k].clear();
    }
    return samples;
  }

  Json records(const std::vector<Samples>& samples, const std::string& load) const {
    std::vector<std::vector<Json>> runs;
    for (const Member& member : members_) {
      runs.push_back(member.ok() ? member.runs : std::vector<Json>(1, member.first));
      for (Json& run : runs.back()) run["tuned"] = member.ok() ? Json(member.tuned) : Json();
    }
    Json records = ranked_records(runs, samples);
    // The columns keep their order.
    for (Json& record : records) {
      const Json tuned = record["tuned"];
      record.erase("tuned");
      record["tuned"] = tuned;
    }
    for (Json& record : records) record["load"] = load;
    return records;
  }

  const ContestRules& rules_;
  std::vector<Member> members_;
  Stopwatch watch_;
  double fastest_ = HUGE_VAL;  // in the warm-up
};

}  // namespace

void ContestRules::add_options(CLI::App& command) {
  command
      .add_option_function<int>(
          "--repeats", [this](int count) { rounds.repeats = count; },
          "Exactly this many rounds of every method [as many as --budget allows]")
      ->check(CLI::Range(1, 1000).description(""));
  command
      .add_option(
          "--budget", rounds.budget,
          fmt::format("Seconds for each ranking, and as many for tuning [{}]", rounds.budget))
      ->check(CLI::PositiveNumber.description(""));
  command.add_option("--seed", rounds.seed, "Of the random order in each round [1]");
}

Json run_contest(std::vector<Entrant> entrants, const ContestRules& rules) {
  return Contest(std::move(entrants), rules).run();
}

}  // namespace fdmstar::cli
