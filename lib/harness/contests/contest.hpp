#pragma once

#include "harness/ranking/rounds.hpp"
#include "harness/runs/sweep.hpp"

namespace CLI {  // NOLINT(readability-identifier-naming)
class App;
}

namespace fdmstar::cli {

/// One of the methods that are ranked on a problem.
struct Entrant {
  Case settings;
  /// Runs another code in place of ours, with a time limit. Returns a record.
  std::function<Json(double time_limit)> external = {};
};

struct ContestRules {
  RoundsPolicy rounds = {};
  bool tune = false;
  Isolation isolation = {};
  /// Whether the time limit follows from the quickest method so far and from the budget.
  bool races = false;

  /// Adds --repeats, --budget and --seed.
  void add_options(CLI::App& command);
};

/// Warms the entrants up, tunes them if the rules say so, and times them in rounds. Returns their
/// records, fastest first, with the fields of docs/comparing.md.
Json run_contest(std::vector<Entrant> entrants, const ContestRules& rules);

}  // namespace fdmstar::cli
