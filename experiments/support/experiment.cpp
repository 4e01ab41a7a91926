#include "support/experiment.hpp"

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <iostream>
#include <limits>

#include "fdmstar/base/text.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/measure/machine.hpp"
#include "fdmstar/records/build_info.hpp"
#include "harness/command/command_line.hpp"
#include "harness/runs/sweep.hpp"

namespace fdmstar::cli {

Json Experiment::run_tasks(std::vector<Task> tasks) const {
  for (Task& task : tasks) {
    const std::string task_name =
        ResultFolder::task_name(task.beside.is_null() ? task.key : task.beside);
    if (plan && task.selected) print(fmt::format("{} {}\n", task_name, task.cost));
    task.elsewhere = taken && std::ranges::count(*taken, task_name) == 0;
  }
  if (plan) std::exit(done);
  return run_sweep(name, tasks, folder, std::cerr);
}

Task Experiment::task(const Case& settings) const {
  constexpr double quick_seconds = 6;  // of one core, for one case
  return make_task(settings, full ? std::numeric_limits<double>::infinity() : quick_seconds);
}

int Experiment::sweep(const std::vector<Case>& cases) const {
  std::vector<Task> tasks;
  tasks.reserve(cases.size());
  for (const Case& settings : cases) tasks.push_back(task(settings));
  return exit_status(run_tasks(tasks));
}

Json Experiment::compute(const std::vector<Item>& items) const {
  std::vector<Task> tasks;
  for (const Item& item : items) {
    Json planned = item.settings;
    planned.update({{"status", "not_run"}, {"message", ""}, {"commit", build_commit()}});
    std::string label;
    for (const auto& field : item.settings.items())
      label += (label.empty() ? "" : " ") + field.key() + '=' + field.value().dump();
    const auto run = [&item]() -> Json {
      try {
        reset_peak_resident_bytes();
        Json row = item.compute();
        if (const auto peak = peak_resident_bytes(); peak && !row.contains("peak_bytes"))
          row["peak_bytes"] = static_cast<Index>(*peak);
        row["status"] = "ok";
        return row;
      } catch (const SolverError& error) {
        return {{"status", "failed"}, {"message", error.what()}};
      }
    };
    tasks.push_back({{{name, item.settings}}, planned, label, item.cost, full || item.quick, run});
  }
  return run_tasks(tasks);
}

int Experiment::write(const Json& rows) const {
  folder.write_csv(name, rows);
  return done;
}

int experiment_main(int argc, char** argv, const std::string& name, const std::string& summary,
                    const std::function<int(const Experiment&)>& body) {
  CLI::App app(summary, name);
  std::string size = "quick";
  std::string folder;
  Case base{.solver = {.preset = Preset::paper}};
  app.add_option("--folder", folder, "The result folder to fill or resume")->required();
  add_size_option(app, size);
  bool plan = false;
  std::optional<std::string> taken;
  app.add_flag("--plan", plan, "If there are cases, only print the name and the cost of each");
  app.add_option("--take", taken, "Run only the cases with these names, separated by commas");
  add_case_options(app, base, {"threads", "memory-limit"});
  return guarded_main(app, argc, argv, [&] {
    check_options(base);
    return body({name, ResultFolder(folder), size == "full", base, plan,
                 taken ? std::optional(split(*taken, ',')) : std::nullopt});
  });
}

}  // namespace fdmstar::cli
