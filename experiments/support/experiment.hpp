#pragma once

#include <array>
#include <functional>
#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "harness/runs/sweep.hpp"

namespace fdmstar::cli {

/// The degrees of Figures 6 and 9.
inline constexpr std::array figure_degrees{3, 4, 5, 6, 7, 9, 11, 13, 15, 19, 23, 27, 31};

/// A row of a figure that takes time to compute.
struct Item {
  /// The row's first fields, which identify it.
  Json settings;
  bool quick;
  /// Roughly, in seconds.
  double cost;
  /// Returns its other fields.
  std::function<Json()> compute;
};

/// What an experiment program was asked to do.
struct Experiment {
  std::string name;
  ResultFolder folder;
  bool full;
  /// The paper's preset, with the threads and the memory limit that were given.
  Case base;
  /// Whether to print the name and the cost of each task, in place of running any.
  bool plan = false;
  /// For a shard: the names of its tasks.
  std::optional<std::vector<std::string>> taken = {};

  /// Runs the cases into NAME.csv, and returns the program's exit status.
  int sweep(const std::vector<Case>& cases) const;

  /// Computes the items into NAME.csv, resuming as a sweep does, and returns the rows.
  Json compute(const std::vector<Item>& items) const;

  /// Writes NAME.csv, and returns 0.
  int write(const Json& rows) const;

  /// The task of a case, selected if it belongs to this size of run.
  Task task(const Case& settings) const;
  /// Runs tasks into NAME.csv, and returns the rows.
  Json run_tasks(std::vector<Task> tasks) const;
};

/// The main function of an experiment program. `body` returns its exit status.
int experiment_main(int argc, char** argv, const std::string& name, const std::string& summary,
                    const std::function<int(const Experiment&)>& body);

}  // namespace fdmstar::cli
