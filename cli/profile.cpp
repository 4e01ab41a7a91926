#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <memory>
#include <nlohmann/json.hpp>

#include "cli/commands.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/parallel/communicator.hpp"
#include "fdmstar/parallel/mpi_job.hpp"
#include "fdmstar/records/complete_case.hpp"
#include "harness/command/likwid_group.hpp"
#include "harness/command/plotting.hpp"
#include "harness/command/run_folder.hpp"
#include "harness/runs/sweep.hpp"

namespace fdmstar::cli {
namespace {

struct ProfileOptions {
  RunFolder folder;
  std::string group;
  Case base;
};

/// Whether an option was given that says what to solve, or how.
bool names_a_case(const CLI::App& command) {
  return std::ranges::any_of(case_options(), [&](const Option& option) {
    return option.name != "counters" && option.name != "memory-limit" && option.name != "threads" &&
           command.count("--" + option.name) > 0;
  });
}

/// Larger than the caches, and a few seconds each.
std::vector<Case> standard_cases(Case base) {
  base.dim = 3;
  base.solver.preset = Preset::paper;
  base.solver.quadrature = Quadrature::gauss;
  base.solver.rtol = 1e-2;
  base.solver.threads = base.solver.threads.value_or(1);
  std::vector<Case> cases;
  const auto add = [&](const char* problem, const char* mesh, int degree, int cells) {
    Case& c = cases.emplace_back(base);
    c.problem = problem;
    c.mesh = mesh;
    c.degree = degree;
    c.cells = cells;
  };
  for (const auto& [degree, cells] : {std::pair{3, 18}, {7, 12}, {15, 6}}) {
    for (const char* mesh : {"cartesian", "kershaw-linear"}) add("poisson", mesh, degree, cells);
  }
  add("poisson", "kershaw", 7, 12);
  cases.back().solver.preset = Preset::fast;
  add("mixed", "kershaw-linear", 7, 6);
  return cases;
}

/// Turns a record's REGION.NAME fields into one row per region.
Json region_rows(const Json& record, const std::string& group) {
  Json by_region;
  for (const auto& item : record.items()) {
    const std::size_t dot = item.key().find('.');
    if (dot == std::string::npos) continue;
    Json& row = by_region[item.key().substr(0, dot)];
    for (const char* field : {"problem", "mesh", "relaxation", "degree", "cells", "dofs", "commit",
                              "threads", "processes", "cpus", "counter_events", "counter_passes"})
      row[field] = record[field];
    row["region"] = item.key().substr(0, dot);
    row[item.key().substr(dot + 1)] = item.value();
  }
  Json rows = Json::array();
  for (Json& row : by_region) {
    const bool measured = std::prev(row.end()).key() != "bytes";  // likwid's fields follow ours
    if (!group.empty()) row["likwid"] = measured ? group : "unavailable";
    rows.push_back(row);
  }
  return rows;
}

/// Saves a case's rows, and writes profile.csv with all the cases that this build has profiled.
void save_profile(const ResultFolder& folder, const Case& settings, const Json& rows) {
  Json key{{"profile", to_json(settings)}, {"processes", launched_processes().size()}};
  for (const char* name : {"counters", "memory-limit"}) key["profile"].erase(name);
  folder.save(key, {{"status", "ok"}, {"regions", rows}});
  std::vector<Json> all;
  for (const auto& [name, result] : folder.results_by_name()) {
    for (const Json& row : result.value("regions", Json::array())) all.push_back(row);
  }
  std::ranges::stable_sort(all, {}, [](const Json& row) {
    return std::tuple<bool, int, std::string>(row["problem"] != "poisson", row["degree"],
                                              row["mesh"]);
  });
  folder.write_csv("profile", all);
}

/// Throws for options that cannot work, before anything runs.
std::vector<Case> cases_to_profile(ProfileOptions options, bool own_case) {
  // likwid and PAPI would compete for the same counters.
  if (!options.group.empty() && options.base.counters)
    throw CLI::ValidationError("give --group or --counters, not both");
  if (!options.group.empty() && !launched_processes().alone())
    throw InputError("--group does not work under mpirun; use --counters, or likwid-mpirun -m");
  options.base.counters = options.base.counters.value_or(options.group.empty() ? "all" : "none");
  std::vector<Case> cases = own_case ? std::vector{options.base} : standard_cases(options.base);
  for (const Case& c : cases) complete(c, launched_processes());
  return cases;
}

int profile(const ProfileOptions& options, bool own_case) {
  const std::vector<Case> cases = cases_to_profile(options, own_case);
  std::optional<Plotting> plotting;
  std::optional<ResultFolder> folder;
  if (launched_processes().rank() == 0) {
    plotting.emplace();
    folder.emplace(options.folder.path());
  }
  std::optional<LikwidGroup> likwid;
  if (!options.group.empty()) likwid.emplace(options.group);
  std::string last_message;
  int status = done;
  for (const Case& c : cases) {
    note(fmt::format("  [{}/{}] {} on {}, p = {}\n", &c - cases.data() + 1, cases.size(), c.problem,
                     c.mesh, c.degree));
    const Json record = likwid ? likwid->run(complete(c, launched_processes()))
                               : run_isolated(c, {.communicator = launched_processes()});
    const std::string message = record["message"];
    if (!message.empty() && std::exchange(last_message, message) != message)
      note(fmt::format("fdmstar: {}\n", message));
    // A few iterations are enough for a profile.
    const bool measured = !record["iterations"].is_null();
    if (measured && folder)
      save_profile(*folder, complete(c, launched_processes()), region_rows(record, options.group));
    if (record["status"] == "skipped" && own_case) return bad_input;
    if (record["status"] != "ok" && record["status"] != "skipped") status = not_converged;
  }
  if (!folder) return status;
  return std::max(status,
                  plotting->run({"report", "--only=profile", "--", folder->path().string()}));
}

}  // namespace

Action define_profile(CLI::App& command) {
  const auto options = std::make_shared<ProfileOptions>();
  options->folder.add_options(command);
  command
      .add_option("--group", options->group,
                  "Run under likwid-perfctr with this group, such as FLOPS_DP")
      ->type_name("GROUP");
  add_case_options(command, options->base);
  add_config_option(command);
  command.footer(
      "Here --counters is all by default. Without any option of a case but --threads, --counters\n"
      "and --memory-limit, it profiles eight standard cases, by default on one thread.");
  return [options, &command] { return profile(*options, names_a_case(command)); };
}

}  // namespace fdmstar::cli
