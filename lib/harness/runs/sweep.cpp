#include "harness/runs/sweep.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include <cmath>
#include "fdmstar/base/text.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/measure/likwid.hpp"
#include "fdmstar/measure/machine.hpp"
#include "fdmstar/records/case_problem.hpp"
#include "fdmstar/records/complete_case.hpp"
#include "fdmstar/records/formats.hpp"
#include "fdmstar/records/record.hpp"
#include "fdmstar/records/run.hpp"
#include "fdmstar/settings/keywords.hpp"
#include "harness/runs/process.hpp"

namespace fdmstar {
namespace {

bool finished(const Json& record) {
  return record.value("status", "") == "ok" || record.value("status", "") == "not_converged";
}

/// The record of a case that has not run, with what is known of it already.
Record planned(const Case& settings) {
  Record record{settings};
  Mesh base = make_base_mesh(settings);
  const Plan plan = make_plan(request_of(settings), traits_of(base));
  record.settings.dim = base.dim();
  const MeshHierarchy meshes = make_hierarchy(std::move(base), settings.solver.refine);
  record.dofs = static_cast<Index>(count_unknowns(plan, meshes.back()));
  return record;
}

/// A rough time on one core, in seconds. It picks the quick cases, and weighs progress.
double estimated_cost(const Case& c, double unknowns) {
  constexpr double start_up = 0.1;
  const double dim = *c.dim;
  // Guesses of the iterations, and of the time for each unknown in one of them.
  double iterations = 5 * dim;
  if (c.mesh.starts_with("kershaw")) iterations *= 7;
  if (c.mesh == "unstructured") iterations *= 1.6;
  if (c.problem == "elasticity")
    iterations *= 1.5 + std::sqrt(c.uniform_lambda().value_or(1)) / 1.5;
  if (c.problem == "mixed") iterations *= c.solver.krylov == Krylov::gmres ? 2.5 : 5;
  double seconds = dim == 2 ? 3e-8 : 6e-8;
  if (c.mesh != "cartesian") seconds *= dim == 2 ? 2 : 2 + c.degree / 3.0;
  if (c.solver.element != ElementFamily::continuous) seconds *= dim == 2 ? 2.5 : 4 + c.degree / 3.0;
  return start_up + unknowns * (iterations + 8) * seconds;
}

std::string label(const Case& c) {
  std::string text = fmt::format("{}D {} {} p={} l={}", c.dim.value_or(0), c.mesh,
                                 word_of(c.solver.element), c.degree, c.solver.refine);
  const std::optional<double> lambda = c.uniform_lambda();
  return lambda ? text + fmt::format(" lambda={}", *lambda) : text;
}

Json filled_in(Json planned, const Json& result) {
  for (const auto& item : result.items()) {
    if (!item.value().is_null()) planned[item.key()] = item.value();
  }
  return planned;
}

std::string outcome(const Json& record) {
  if (record["status"] == "ok")
    return record.contains("iterations") ? record["iterations"].dump() + " iterations" : "done";
  return fmt::format("{}: {}", record["status"].get<std::string>(),
                     record["message"].get<std::string>());
}

}  // namespace

Json run_isolated(const Case& settings, const Isolation& isolation) {
  // Each child would overwrite the one file of likwid's markers.
  const Communicator& communicator = isolation.communicator;
  if (!communicator.alone() || under_likwid_markers()) {
    set_likwid_prefix(
        fmt::format("{}_p{}_", settings.solver.relaxation.value_or(word_of(settings.solver.preset)),
                    settings.degree));
    reset_peak_resident_bytes();
    std::string record = format_json(to_json(run(settings, communicator)));
    communicator.broadcast(record);
    return Json::parse(record);
  }
  std::vector<std::string> command = isolation.launcher;
  command.insert(command.end(),
                 {(installation_root() / "bin" / "fdmstar").string(), "solve", "--format=json"});
  for (const std::string& argument : to_arguments(settings)) command.push_back(argument);
  command.insert(command.end(), isolation.arguments.begin(), isolation.arguments.end());
  const ProcessResult result = run_process(command, Streams::captured, isolation.time_limit);
  if (result.timed_out()) {
    return to_json(
        Record{settings, Status::skipped,
               fmt::format("took more than the --time-limit of {:g} s", isolation.time_limit)});
  }
  return record_of_process(settings, result);
}

Json record_of_process(const Case& settings, const ProcessResult& result) {
  // Launchers and tools may print around the record.
  const std::size_t begin = std::min(result.output.find("{\n"), result.output.size());
  const std::size_t end = result.output.rfind("\n}");
  Json record = Json::parse(result.output.substr(begin, end + 2 - begin), nullptr, false);
  constexpr int bad_input = 2;
  constexpr std::string_view prefix = "fdmstar: --";
  if (result.status == bad_input && result.output.empty() && result.errors.starts_with(prefix))
    throw InputError(trimmed(result.errors.substr(prefix.size() - 2)));
  if (record.is_object() && record.contains("status")) return record;
  // Open MPI starts its messages with a line of dashes.
  const std::string errors =
      result.errors.substr(std::min(result.errors.find_first_not_of("-\n"), result.errors.size()));
  const std::string first_error = errors.substr(0, errors.find('\n'));
  return to_json(
      Record{settings, Status::failed,
             "the solver " + result.outcome() + (first_error.empty() ? "" : ": " + first_error)});
}

Task make_task(const Case& given, double cost_limit) {
  const Case settings = complete(given);
  const Record record = planned(settings);
  const double cost = estimated_cost(record.settings, static_cast<double>(*record.dofs));
  return {key_of(settings),       to_json(record),
          label(record.settings), cost,
          cost <= cost_limit,     [=] { return run_isolated(settings); }};
}

void share_set_up(Task& task, const Case& settings, const Task& by_gmres,
                  const ResultFolder& folder) {
  task.cost += by_gmres.cost;
  task.run = [=, &folder, alone = task.run] {
    if (finished(folder.find(by_gmres.key).value_or(Json::object()))) return alone();
    const Stopwatch watch;
    Json first = run_isolated(complete(settings), {.arguments = {"--then-gmres"}});
    const Json second = first.value("then_gmres", Json::object());
    first.erase("then_gmres");
    if (!finished(second)) return first;
    Json row = filled_in(by_gmres.planned, second);
    row["wall_seconds"] = second["solve_seconds"];
    folder.save(by_gmres.key, row);
    first["wall_seconds"] = watch.seconds() - second["solve_seconds"].get<double>();
    return first;
  };
}

Json run_sweep(const std::string& name, const std::vector<Task>& tasks, const ResultFolder& folder,
               std::ostream& progress) {
  Json rows = Json::array();
  std::vector<std::size_t> pending;
  double cost_left = 0;
  int left_out = 0;
  int shared_out = 0;
  const auto of_others = std::ranges::any_of(tasks, &Task::elsewhere)
                             ? folder.results_by_name()
                             : std::map<std::string, Json>();
  for (const Task& task : tasks) {
    std::optional<Json> saved = folder.find(task.key);
    const auto other = of_others.find(ResultFolder::task_name(task.key));
    if (task.elsewhere && other != of_others.end() && !(saved && finished(*saved)))
      saved = other->second;
    const bool done = saved && (task.elsewhere || finished(*saved));
    rows.push_back(done ? *saved : task.planned);
    if (done) continue;
    if (task.selected && task.elsewhere) {
      rows.back()["message"] = "left for another shard";
      ++shared_out;
    } else if (task.selected) {
      pending.push_back(rows.size() - 1);
      cost_left += task.cost;
    } else {
      rows.back()["message"] = "left for " + task.left_for;
      ++left_out;
    }
  }
  std::stable_sort(pending.begin(), pending.end(),
                   [&](auto a, auto b) { return tasks[a].cost < tasks[b].cost; });
  progress << fmt::format("{}: {} cases; {} to run, {} done before, {} left for {}{}\n", name,
                          tasks.size(), pending.size(),
                          tasks.size() - pending.size() - left_out - shared_out, left_out,
                          (tasks.empty() ? Task{} : tasks[0]).left_for,
                          shared_out > 0 ? fmt::format(", {} for other shards", shared_out) : "");
  folder.write_csv(name, rows);

  double cost_done = 0;
  int count = 0;
  const Stopwatch elapsed;
  for (const std::size_t k : pending) {
    progress << fmt::format("  [{}/{}] {} ... ", ++count, pending.size(), tasks[k].label)
             << std::flush;
    const Stopwatch watch;
    const Json result = tasks[k].run();
    rows[k] = filled_in(rows[k], result);
    if (!result.contains("wall_seconds")) rows[k]["wall_seconds"] = watch.seconds();
    folder.save(tasks[k].key, rows[k]);
    folder.write_csv(name, rows);
    cost_done += tasks[k].cost;
    cost_left -= tasks[k].cost;
    progress << fmt::format(
        "{} ({:.1f} s; about {} left)\n", outcome(rows[k]), watch.seconds(),
        format_duration(std::max(0.0, cost_left) * elapsed.seconds() / cost_done));
  }
  return rows;
}

int exit_status(const Json& rows) {
  const auto failed = [](const Json& row) {
    return row["status"] == "failed" || row["status"] == "not_converged";
  };
  return std::any_of(rows.begin(), rows.end(), failed) ? 1 : 0;
}

}  // namespace fdmstar
