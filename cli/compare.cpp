#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <cmath>
#include <memory>
#include <set>

#include "cli/commands.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/measure/machine.hpp"
#include "fdmstar/parallel/communicator.hpp"
#include "fdmstar/parallel/hardware.hpp"
#include "fdmstar/parallel/mpi_job.hpp"
#include "fdmstar/records/case_problem.hpp"
#include "fdmstar/records/complete_case.hpp"
#include "fdmstar/records/formats.hpp"
#include "fdmstar/relaxation.hpp"
#include "harness/contests/comparison.hpp"
#include "harness/contests/contest.hpp"
#include "harness/contests/external.hpp"
#include "harness/contests/ranking_table.hpp"

namespace fdmstar::cli {
namespace {

struct CompareOptions {
  Case base;
  std::vector<std::string> relaxations;
  std::vector<std::string> degrees{"3", "7", "15"};
  std::vector<std::string> externals;
  ContestRules rules;
  bool mesh_is_given = false;
  bool size_is_given = false;
  double time_limit = -1;
  std::string format = "table";
};

/// Cells per side for which the vectors leave the last cache, in a box.
int cells_beyond_cache(const Case& c) {
  constexpr double bytes_per_unknown = 60;  // of the leanest method
  const auto& cache = hardware().caches[2];
  double cache_bytes = 32e6;
  if (cache) cache_bytes = cache->bytes * std::ceil(1.0 * *c.solver.threads / cache->cores);
  const double unknowns = std::clamp(cache_bytes / bytes_per_unknown, 3e5, 4e6) *
                          launched_processes().size() / (c.problem == "poisson" ? 1 : *c.dim);
  const int axes = c.mesh == "plate" ? *c.dim - 1 : *c.dim;
  const double nodes = c.mesh == "plate" ? unknowns / (c.degree + 1) : unknowns;
  const int multiple = c.mesh.starts_with("kershaw") ? 6 : 1;
  const double cells = (std::pow(nodes, 1.0 / axes) - 1) / c.degree;
  // The processes' machines may differ.
  return multiple *
         static_cast<int>(launched_processes().max(std::ceil(std::max(2.0, cells) / multiple)));
}

/// One list of cases per degree. Throws InputError before any of them runs.
std::vector<std::vector<Case>> checked_cases(const CompareOptions& options) {
  Case base = options.base;
  for (const std::string& path : base.plugins) load_plugin(path);
  if (!base.mesh_is_file()) base.dim = base.dim.value_or(3);
  // On a symmetric mesh, equal stars would share factors as they cannot on real ones.
  if (!options.mesh_is_given && base.solver.element == ElementFamily::continuous)
    base.mesh = "shaken";
  std::vector<std::vector<Case>> cases;
  for (const std::string& degree : options.degrees) {
    set_option(base, "degree", degree);
    cases.emplace_back();
    for (const std::string& name :
         options.relaxations.empty() ? relaxation_names(base) : options.relaxations) {
      set_option(base, "relaxation", name);
      Case& c = cases.back().emplace_back(complete(base, launched_processes()));
      if (c.cells && !options.size_is_given) c.cells = cells_beyond_cache(c);
    }
  }
  const Case given = std::exchange(base, complete(base, launched_processes()));
  for (const std::string& warning : unused_option_warnings(given, base))
    note(fmt::format("fdmstar: warning: {}\n", warning));
  // The groups and the expressions, on a mesh that costs little to make.
  base.solver.refine = 0;
  if (base.cells) base.cells = std::min(*base.cells, 6);
  plan_and_domain(base);
  return cases;
}

int compare(const CompareOptions& options) {
  constexpr double survey_seconds = 8;
  const auto cases = checked_cases(options);
  const Communicator& processes = launched_processes();
  if (options.time_limit > 0 && !processes.alone())
    throw InputError("--time-limit does not work in parallel; leave it out");
  if (!options.externals.empty() && !processes.alone())
    throw InputError("--external does not work in parallel; leave it out");
  Externals externals(options.externals);
  ContestRules rules = options.rules;
  rules.races = options.time_limit < 0 && options.relaxations.empty();
  rules.isolation = {.time_limit = rules.races ? survey_seconds : std::max(0.0, options.time_limit),
                     .communicator = processes};
  if (const auto governor = frequency_governor(); governor && governor != "performance")
    note(fmt::format("fdmstar: warning: the governor '{}' may throttle the clock\n", *governor));
  Json all = Json::array();
  std::set<std::string> messages{""};
  for (const std::vector<Case>& of_degree : cases) {
    std::vector<Entrant> entrants = externals.entrants(of_degree.front());
    for (const Case& c : of_degree)
      entrants.insert(entrants.end() - std::ssize(options.externals), {c});
    const Json records = run_contest(std::move(entrants), rules);
    for (const Json& record : records) {
      const std::string message = record["status"] == "ok" ? record["message"] : "";
      if (messages.insert(message).second) note(fmt::format("fdmstar: {}\n", message));
    }
    if (options.format == "table") print(format_ranking(records));
    all.insert(all.end(), records.begin(), records.end());
  }
  if (options.format != "table")
    print(options.format == "csv" ? format_csv(all) : format_json(all));
  const auto skipped = [](const Json& record) { return record["status"] == "skipped"; };
  if (!launched_processes().alone() && std::all_of(all.begin(), all.end(), skipped))
    return bad_input;
  return exit_status(all);
}

}  // namespace

Action define_compare(CLI::App& command) {
  const auto options = std::make_shared<CompareOptions>();
  std::vector<std::string> shared;
  for (const Option& option : case_options()) {
    if (option.name != "degree" && option.name != "relaxation") shared.push_back(option.name);
  }
  command.add_option("--relaxation", options->relaxations, "Names, as in solve --help [all]")
      ->delimiter(',')
      ->type_name("LIST");
  command.add_option("--degree", options->degrees, "Degrees [3,7,15]")
      ->delimiter(',')
      ->type_name("LIST");
  options->rules.add_options(command);
  command.add_flag("--tune", options->rules.tune, "Search each method's settings first");
  command
      .add_option("--external", options->externals,
                  "Rank another code too; see docs/comparing.md. Repeatable")
      ->allow_extra_args(false)
      ->type_name("NAME=COMMAND");
  command
      .add_option("--time-limit", options->time_limit,
                  "Skip a run after this many seconds; 0 for never [by the fastest method and the "
                  "budget; never with --relaxation]")
      ->check(CLI::NonNegativeNumber.description(""));
  add_case_options(command, options->base, shared);
  add_config_option(command);
  add_format_option(command, options->format);
  command.footer(
      "Here the default mesh is shaken, in 3D, with enough cells to leave the cache.\n"
      "A rank is 1 plus the number of methods that are significantly faster.");
  return [options, &command] {
    options->mesh_is_given = command.count("--mesh") > 0;
    options->size_is_given = command.count("--cells") + command.count("--refine") > 0;
    return compare(*options);
  };
}

}  // namespace fdmstar::cli
