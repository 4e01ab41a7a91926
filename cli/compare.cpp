#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <memory>

#include "cli/commands.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/harness/case_problem.hpp"
#include "fdmstar/harness/formats.hpp"
#include "fdmstar/parallel/communicator.hpp"
#include "fdmstar/parallel/memory_budget.hpp"
#include "fdmstar/parallel/mpi_job.hpp"
#include "fdmstar/relaxation.hpp"
#include "support/comparison.hpp"

namespace fdmstar::cli {
namespace {

struct CompareOptions {
  Case base;
  std::vector<std::string> relaxations;
  std::vector<std::string> degrees{"3", "7", "15"};
  int repeats = 3;
  int time_limit = -1;
  std::string format = "table";
};

/// One list of cases per degree. Throws InputError before any of them runs.
std::vector<std::vector<Case>> checked_cases(const CompareOptions& options) {
  Case base = options.base;
  for (const std::string& path : base.plugins) load_plugin(path);
  if (!base.mesh_is_file()) base.dim = base.dim.value_or(3);
  std::vector<std::vector<Case>> cases;
  for (const std::string& degree : options.degrees) {
    set_option(base, "degree", degree);
    cases.emplace_back();
    for (const std::string& name :
         options.relaxations.empty() ? relaxation_names() : options.relaxations) {
      set_option(base, "relaxation", name);
      cases.back().push_back(complete(base, launched_processes()));
    }
  }
  const Case given = std::exchange(base, complete(base, launched_processes()));
  for (const std::string& warning : unused_option_warnings(given, base))
    note(fmt::format("fdmstar: warning: {}\n", warning));
  // The groups and the expressions, on a mesh that costs little to make.
  base.refine = 0;
  if (base.cells) base.cells = std::min(*base.cells, 6);
  plan_and_domain(base);
  return cases;
}

void rank(Json& records) {
  std::stable_sort(records.begin(), records.end(), [](const Json& a, const Json& b) {
    return a.value("total_seconds", HUGE_VAL) < b.value("total_seconds", HUGE_VAL);
  });
  int place = 0;
  for (Json& record : records) {
    for (const char* field : {"total_seconds", "repeats", "spread", "samples"})
      record.emplace(field, Json());
    record["rank"] = record["status"] == "ok" ? Json(++place) : Json();
  }
}

std::string format_ranking(const Json& records) {
  const Json& first = records.front();
  std::string text = fmt::format(
      "\n{} on {}, d = {}, p = {}: {} unknowns, {} threads{}\n",
      first["problem"].get<std::string>(), first["mesh"].get<std::string>(), first["dim"].dump(),
      first["degree"].dump(), first["dofs"].is_null() ? "unavailable" : first["dofs"].dump(),
      first["threads"].dump(),
      launched_processes().alone()
          ? ""
          : fmt::format(" on each of {} processes", launched_processes().size()));
  const auto line = [&](const auto&... cells) {
    text += fmt::format("{:>4}  {:<15} {:<9} {:>9} {:>9} {:>9} {:>10} {:>12} {:>8} {:>9}  {}\n",
                        cells...);
  };
  line("rank", "relaxation", "cycle", "total s", "set-up s", "solve s", "iterations", "10 digits s",
       "Gflop", "memory", "spread");
  for (const Json& r : records) {
    const std::string name = r["relaxation"];
    if (r["status"] != "ok") {
      text += fmt::format("      {:<15} {}: {}\n", name, r["status"].get<std::string>(),
                          r["message"].get<std::string>());
      continue;
    }
    const auto number = [&](const char* field, double unit = 1) {
      return r[field].is_null() ? "unavailable"
                                : fmt::format("{:.3g}", r[field].get<double>() / unit);
    };
    line(r["rank"].dump(), name, r["cycle"].get<std::string>(), number("total_seconds"),
         number("setup_seconds"), number("solve_seconds"), r["iterations"].dump(),
         number("ten_digits_seconds"), number("flops", 1e9),
         r["peak_bytes"].is_null() ? "unavailable" : format_bytes(r["peak_bytes"].get<double>()),
         r["spread"].is_null() ? "one run"
                               : fmt::format("{:.0f}% in {} runs", 100 * r["spread"].get<double>(),
                                             r["repeats"].dump()));
  }
  return text;
}

int compare(const CompareOptions& options, bool repeats_given) {
  constexpr int survey_seconds = 8;
  const auto cases = checked_cases(options);
  if (options.time_limit > 0 && !launched_processes().alone())
    throw InputError("--time-limit does not work in parallel; leave it out");
  Isolation isolation{.communicator = launched_processes()};
  isolation.time_limit = options.time_limit >= 0
                             ? options.time_limit
                             : (options.relaxations.empty() ? survey_seconds : 0);
  Json all = Json::array();
  std::string last_warning;
  for (const std::vector<Case>& of_degree : cases) {
    Json records;
    for (const Case& c : of_degree) {
      note(fmt::format("  p = {}: [{}/{}] {}\n", c.degree, records.size() + 1, of_degree.size(),
                       *c.relaxation));
      records.push_back(best_of(c, options.repeats, repeats_given ? HUGE_VAL : 1.5, isolation));
      const std::string message = records.back()["status"] == "ok" ? records.back()["message"] : "";
      if (!message.empty() && std::exchange(last_warning, message) != message)
        note(fmt::format("fdmstar: {}\n", message));
    }
    rank(records);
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
  const CLI::Option* repeats = command
                                   .add_option("--repeats", options->repeats,
                                               "Runs of each case [3, or fewer if they are slow]")
                                   ->check(CLI::Range(1, 1000).description(""));
  command
      .add_option("--time-limit", options->time_limit,
                  "Skip a run after this many seconds; 0 for never [8, or never with --relaxation]")
      ->check(CLI::NonNegativeNumber.description(""));
  add_case_options(command, options->base, shared);
  add_config_option(command);
  add_format_option(command, options->format);
  command.footer(
      "Here --dim is 3 by default. Each run has its own process, so its peak memory is its own.");
  return [options, repeats] { return compare(*options, repeats->count() > 0); };
}

}  // namespace fdmstar::cli
