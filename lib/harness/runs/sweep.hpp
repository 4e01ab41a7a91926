#pragma once

#include <functional>
#include <nlohmann/json.hpp>
#include <ostream>
#include <string>
#include <vector>

#include "fdmstar/parallel/communicator.hpp"
#include "harness/runs/process.hpp"
#include "harness/runs/result_folder.hpp"

namespace fdmstar {

struct Isolation {
  /// What goes before and after the command `fdmstar solve`.
  std::vector<std::string> launcher = {};
  std::vector<std::string> arguments = {};
  /// In seconds; 0 for none. A case that takes longer is skipped.
  double time_limit = 0;
  /// If this has several processes, they solve the case themselves.
  Communicator communicator = {};
};

/// Runs a case in a process of its own, so that its peak memory is its own and a crash is only its
/// failure. Returns the flat record. Throws InputError if the process refuses an option.
/// Several processes solve it themselves, with no time limit, and all get the record. So does one
/// process under likwid's markers.
Json run_isolated(const Case& settings, const Isolation& isolation = Isolation());

/// The record that `fdmstar solve --format json` printed, or one that says how the process failed.
Json record_of_process(const Case& settings, const ProcessResult& result);

/// One row of an experiment's CSV.
struct Task {
  /// Identifies the result in the folder.
  Json key;
  /// The row while there is no result.
  Json planned;
  std::string label;
  /// Roughly, in seconds.
  double cost;
  bool selected;
  /// Returns the row, which has a `status` and a `message`.
  std::function<Json()> run;
  /// Another shard runs it. Whatever that saved is shown.
  bool elsewhere = false;
  /// The key of a task that must be in the same shard, if any.
  Json beside = {};
  /// What would select it, if it is not.
  std::string left_for = "SIZE=full";
};

/// The task that solves a case. It is selected if its estimated_cost is within the limit.
/// Throws InputError for a case that cannot work.
Task make_task(const Case& settings, double cost_limit);

/// Lets the task of a mixed case also do `by_gmres`, the same case with --krylov gmres, on the same
/// set-up. That result goes to the folder, where its own sweep finds it.
void share_set_up(Task& task, const Case& settings, const Task& by_gmres,
                  const ResultFolder& folder);

/// Runs the selected tasks that the folder has no result for, cheapest first, and keeps NAME.csv up
/// to date. A task that failed or was skipped runs again. Returns the rows.
Json run_sweep(const std::string& name, const std::vector<Task>& tasks, const ResultFolder& folder,
               std::ostream& progress);

/// 0, or 1 if any row failed or did not converge.
int exit_status(const Json& rows);

}  // namespace fdmstar
