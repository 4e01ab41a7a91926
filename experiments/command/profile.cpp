#include <fmt/core.h>
#include <sched.h>

#include <CLI/CLI.hpp>
#include <memory>
#include <nlohmann/json.hpp>

#include "command/commands.hpp"
#include "command/run_folder.hpp"
#include "fdmstar/base/files.hpp"
#include "fdmstar/harness/process.hpp"
#include "fdmstar/harness/sweep.hpp"
#include "fdmstar/measure/likwid.hpp"
#include "support/plotting.hpp"

namespace fdmstar::cli {
namespace {

struct ProfileOptions {
  RunFolder folder;
  std::string group;
  Case base{.dim = 3, .preset = "paper", .quadrature = "gauss", .threads = 1};
};

/// Larger than the caches, and a few seconds each.
std::vector<Case> profiled_cases(const Case& base) {
  std::vector<Case> cases;
  const auto add = [&](const char* problem, const char* mesh, int degree, int cells) {
    Case& c = cases.emplace_back(base);
    c.problem = problem;
    c.mesh = mesh;
    c.degree = degree;
    c.cells = cells;
    c.rtol = 1e-2;
  };
  for (const auto& [degree, cells] : {std::pair{3, 18}, {7, 12}, {15, 6}}) {
    for (const char* mesh : {"cartesian", "kershaw-linear"}) add("poisson", mesh, degree, cells);
  }
  add("poisson", "kershaw", 7, 12);
  cases.back().preset = "fast";
  add("mixed", "kershaw-linear", 7, 6);
  return cases;
}

/// Runs cases under likwid-perfctr, or without it once that has failed.
class Likwid {
 public:
  Likwid(std::string group, const std::filesystem::path& folder)
      : group_(std::move(group)), output_(folder / "likwid.csv") {
    if (group_.empty()) return;
    std::vector<std::string> probe = wrapper();
    probe.emplace_back("true");
    const ProcessResult result = run_process(probe, Streams::captured);
    working_ = result.status == 0;
    if (working_) return;
    const std::string said = result.errors.empty() ? result.output : result.errors;
    fmt::print(stderr,
               "fdmstar: warning: group {} is unavailable: likwid-perfctr {}. {}\nIt needs a CPU "
               "that it knows, real counters and "
               "the msr module; likwid-perfctr -a lists the groups.\n",
               group_, result.outcome(), said.substr(0, said.find('\n')));
  }

  /// The record, with a field REGION.NAME for each of the group's events and metrics.
  Json run(const Case& settings) const {
    if (!working_) return run_isolated(settings);
    std::vector<std::string> launcher = wrapper();
    launcher.insert(launcher.end(), {"-m", "-O", "-o", output_.string()});
    std::filesystem::remove(output_);
    Json record = run_isolated(settings, {launcher});
    if (!std::filesystem::exists(output_)) return record;
    for (const auto& [region, values] : parse_likwid_csv(read_file(output_))) {
      for (const auto& [name, value] : values) record[fmt::format("{}.{}", region, name)] = value;
    }
    std::filesystem::remove(output_);
    return record;
  }

 private:
  std::vector<std::string> wrapper() const {
    return {"likwid-perfctr", "-C", std::to_string(sched_getcpu()), "-g", group_};
  }

  std::string group_;
  std::filesystem::path output_;
  bool working_ = false;
};

/// Turns a record's REGION.NAME fields into one row a region.
void add_region_rows(Json& rows, const Json& record, const std::string& group) {
  Json by_region;
  for (const auto& item : record.items()) {
    const std::size_t dot = item.key().find('.');
    if (dot == std::string::npos) continue;
    Json& row = by_region[item.key().substr(0, dot)];
    for (const char* field : {"problem", "mesh", "relaxation", "degree", "cells", "dofs", "commit"})
      row[field] = record[field];
    row["region"] = item.key().substr(0, dot);
    row[item.key().substr(dot + 1)] = item.value();
  }
  for (Json& row : by_region) {
    const bool measured = std::prev(row.end()).key() != "bytes";  // likwid's fields follow ours
    if (!group.empty()) row["likwid"] = measured ? group : "unavailable";
    rows.push_back(row);
  }
}

int profile(ProfileOptions options) {
  // likwid and PAPI would compete for the same counters.
  if (!options.group.empty() && options.base.counters)
    throw CLI::ValidationError("give --group or --counters, not both");
  options.base.counters = options.base.counters.value_or(
      options.group.empty() ? "PAPI_TOT_CYC,PAPI_TOT_INS,PAPI_DP_OPS,PAPI_L2_DCM" : "none");
  const std::vector<Case> cases = profiled_cases(options.base);
  for (const Case& c : cases) complete(c);
  const Plotting plotting;
  const ResultFolder folder(options.folder.path());
  const Likwid likwid(options.group, folder.path());
  Json rows = Json::array();
  std::string last_message;
  int status = done;
  for (const Case& c : cases) {
    fmt::print(stderr, "  [{}/{}] {} on {}, p = {}\n", &c - cases.data() + 1, cases.size(),
               c.problem, c.mesh, c.degree);
    const Json record = likwid.run(complete(c));
    const std::string message = record["message"];
    if (!message.empty() && message != last_message)
      fmt::print(stderr, "fdmstar: warning: {}\n", message);
    last_message = message;
    if (record["status"] == "ok") add_region_rows(rows, record, options.group);
    if (record["status"] != "ok" && record["status"] != "skipped") status = not_converged;
    folder.write_csv("profile", rows);
  }
  return std::max(status, plotting.run({"report", "--only=profile", "--", folder.path().string()}));
}

}  // namespace

Action define_profile(CLI::App& command) {
  const auto options = std::make_shared<ProfileOptions>();
  options->folder.add_options(command);
  command
      .add_option("--group", options->group,
                  "Run under likwid-perfctr with this group, such as FLOPS_DP")
      ->type_name("GROUP");
  add_case_options(command, options->base, {"counters", "memory-limit"});
  return [options] { return profile(*options); };
}

}  // namespace fdmstar::cli
