#include "fdmstar/harness/sweep.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "fdmstar/harness/domain.hpp"
#include "fdmstar/harness/estimate.hpp"
#include "fdmstar/harness/formats.hpp"
#include "fdmstar/harness/process.hpp"
#include "fdmstar/harness/record.hpp"

namespace fdmstar {
namespace {

/// A case that has to run.
struct Pending {
  std::size_t row;
  Case settings;
  double cost;
};

/// The limit on memory decides whether a case runs, but not what it gives.
Json key_of(const Case& settings) {
  Json key = to_json(settings);
  key.erase("memory-limit");
  return key;
}

bool finished(const Json& record) {
  return record.value("status", "") == "ok" || record.value("status", "") == "not_converged";
}

/// The record of a case that has not run, with what is known of it already.
Record planned(const Case& settings) {
  Record record{settings};
  Mesh base = make_base_mesh(settings);
  record.settings.dim = base.dim();
  const MeshHierarchy meshes = make_hierarchy(std::move(base), settings.refine);
  record.dofs = static_cast<Index>(count_unknowns(record.settings, meshes.back()));
  return record;
}

std::string label(const Case& c) {
  std::string text = fmt::format("{}D {} {} p={} l={}", c.dim.value_or(0), c.mesh, c.element, c.degree, c.refine);
  return c.lambda ? text + fmt::format(" lambda={}", *c.lambda) : text;
}

std::string outcome(const Json& record) {
  if (record["status"] == "ok") return fmt::format("{} iterations", record["iterations"].dump());
  return fmt::format("{}: {}", record["status"].get<std::string>(), record["message"].get<std::string>());
}

}  // namespace

Json run_isolated(const Case& settings) {
  std::vector<std::string> command{(installation_root() / "bin" / "fdmstar").string(), "solve", "--format=json"};
  for (const std::string& argument : to_arguments(settings)) command.push_back(argument);
  const ProcessResult result = run_process(command, Streams::captured);
  Json record = Json::parse(result.output, nullptr, false);
  if (record.is_object() && record.contains("status")) return record;
  const std::string first_error = result.errors.substr(0, result.errors.find('\n'));
  return to_json(Record{settings, Status::failed,
                        "the solver " + result.outcome() + (first_error.empty() ? "" : ": " + first_error)});
}

int run_sweep(const std::string& name, const std::vector<Case>& cases, double cost_limit,
              const ResultFolder& folder, std::ostream& progress) {
  Json rows = Json::array();
  std::vector<Pending> pending;
  int left_out = 0;
  for (const Case& given : cases) {
    const Case settings = complete(given);
    if (const auto saved = folder.find(key_of(settings)); saved && finished(*saved)) {
      rows.push_back(*saved);
      continue;
    }
    Record record = planned(settings);
    const double cost = estimated_cost(record.settings, static_cast<double>(*record.dofs));
    if (cost <= cost_limit) {
      pending.push_back({rows.size(), settings, cost});
    } else {
      record.message = "left for SIZE=full";
      ++left_out;
    }
    rows.push_back(to_json(record));
  }
  std::stable_sort(pending.begin(), pending.end(), [](const auto& a, const auto& b) { return a.cost < b.cost; });
  progress << fmt::format("{}: {} cases; {} to run, {} done before, {} left for SIZE=full\n", name, cases.size(),
                          pending.size(), cases.size() - pending.size() - left_out, left_out);
  folder.write_csv(name, rows);

  double cost_left = 0;
  for (const Pending& next : pending) cost_left += next.cost;
  double cost_done = 0;
  int count = 0;
  const Stopwatch elapsed;
  for (const Pending& next : pending) {
    progress << fmt::format("  [{}/{}] {} ... ", ++count, pending.size(), label(next.settings)) << std::flush;
    const Stopwatch watch;
    Json record = run_isolated(next.settings);
    if (record["dofs"].is_null()) record["dofs"] = rows[next.row]["dofs"];
    folder.save(key_of(next.settings), record);
    rows[next.row] = record;
    folder.write_csv(name, rows);
    cost_done += next.cost;
    cost_left -= next.cost;
    progress << fmt::format("{} ({:.1f} s; about {} left)\n", outcome(record), watch.seconds(),
                            format_duration(std::max(0.0, cost_left) * elapsed.seconds() / cost_done));
  }
  return static_cast<int>(std::count_if(rows.begin(), rows.end(), [](const Json& row) {
    return row["status"] == "failed" || row["status"] == "not_converged";
  }));
}

}  // namespace fdmstar
