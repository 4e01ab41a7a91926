#include "harness/contests/ranking_table.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <set>

#include "fdmstar/parallel/communicator.hpp"
#include "fdmstar/parallel/memory_budget.hpp"
#include "fdmstar/parallel/mpi_job.hpp"

namespace fdmstar::cli {
namespace {

std::string cell_text(const Json& value) {
  if (value.is_null()) return "unavailable";
  if (value.is_number_float()) return fmt::format("{:.3g}", value.get<double>());
  return value.is_string() ? value.get<std::string>() : value.dump();
}

std::string heading_of(const Json& record) {
  const Communicator& processes = launched_processes();
  return fmt::format(
      "\n{} on {}, d = {}, p = {}: {}{} unknowns, {} threads{}\n", cell_text(record["problem"]),
      cell_text(record["mesh"]), cell_text(record["dim"]), cell_text(record["degree"]),
      record["cells"].is_null() ? "" : cell_text(record["cells"]) + " cells per side, ",
      cell_text(record["dofs"]), cell_text(record["threads"]),
      processes.alone() ? "" : fmt::format(" on each of {} processes", processes.size()));
}

/// The options that are not the same for all of our methods. The damping is either the same, or
/// follows from the method.
std::vector<std::string> differing_options(const Json& records) {
  std::vector<std::string> names;
  for (const Option& option : case_options()) {
    std::set<std::string> values;
    for (const Json& record : records) {
      if (record["status"] == "ok" && !record["cycle"].is_null())
        values.insert(cell_text(record[option.name]));
    }
    if (values.size() > 1 && option.name != "relaxation" && option.name != "damping")
      names.push_back(option.name);
  }
  return names;
}

std::string settings_of(const Json& record, const std::vector<std::string>& differing) {
  if (record["cycle"].is_null()) return "its own";
  const Json& smoothing = record["smoothing"];
  const Json& range = record["smoothing-range"];
  std::string text = fmt::format("{}{}{}, {}, {}", cell_text(record["cycle"]),
                                 smoothing.is_null() ? "" : ' ' + smoothing.dump(),
                                 range.is_null() ? "" : " over " + cell_text(range),
                                 cell_text(record["krylov"]), cell_text(record["precision"]));
  const std::set<std::string> shown{"cycle", "smoothing", "smoothing-range", "krylov", "precision"};
  for (const std::string& name : differing) {
    if (!shown.contains(name) && !record[name].is_null())
      text += fmt::format(", {} {}", name, cell_text(record[name]));
  }
  return text;
}

std::string ratio_text(double ratio) {
  return fmt::format("{:.{}f}", ratio, ratio < 10 ? 2 : (ratio < 100 ? 1 : 0));
}

std::string interval_of(const Json& record) {
  if (record["ratio_low"].is_null()) return "unavailable";
  if (record["ratio_low"] == record["ratio_high"]) return "";
  return ratio_text(record["ratio_low"]) + " to " + ratio_text(record["ratio_high"]);
}

}  // namespace

std::string format_ranking(const Json& records) {
  std::string text = heading_of(records.front());
  const std::vector<std::string> differing = differing_options(records);
  const auto line = [&](const auto&... cells) {
    text += fmt::format("{:>4}  {:<15} {:>5}  {:<12} {:>8} {:>8} {:>10} {:>11} {:>9} {:>6}  {}\n",
                        cells...);
  };
  line("rank", "relaxation", "ratio", "95% interval", "total s", "set-up s", "iterations",
       "10 digits s", "memory", "rounds", "settings");
  for (const Json& r : records) {
    if (r["status"] != "ok") {
      text += fmt::format("      {:<15} {}: {}\n", cell_text(r["relaxation"]),
                          cell_text(r["status"]), cell_text(r["message"]));
      continue;
    }
    line(cell_text(r["rank"]), cell_text(r["relaxation"]), ratio_text(r["ratio"]), interval_of(r),
         cell_text(r["total_seconds"]), cell_text(r["setup_seconds"]), cell_text(r["iterations"]),
         cell_text(r["ten_digits_seconds"]),
         r["peak_bytes"].is_null() ? "unavailable" : format_bytes(r["peak_bytes"].get<double>()),
         cell_text(r["repeats"]), settings_of(r, differing));
  }
  return text;
}

}  // namespace fdmstar::cli
