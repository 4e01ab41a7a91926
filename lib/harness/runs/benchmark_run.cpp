#include "harness/runs/benchmark_run.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <optional>
#include <set>

#include "fdmstar/errors.hpp"
#include "harness/runs/process.hpp"

namespace fdmstar::cli {

Json run_benchmarks(const std::string& filter, int repetitions,
                    const std::vector<std::string>& more_arguments) {
  std::vector<std::string> command{(installation_root() / "bin" / "fdmstar-bench").string(),
                                   "--benchmark_format=json", "--benchmark_min_time=0.1",
                                   "--benchmark_filter=" + filter,
                                   fmt::format("--benchmark_repetitions={}", repetitions)};
  command.insert(command.end(), more_arguments.begin(), more_arguments.end());
  const ProcessResult result = run_process(command, Streams::captured);
  const Json report = Json::parse(result.output, nullptr, false);
  if (result.status != 0 || !report.contains("benchmarks")) {
    throw SolverError(fmt::format("fdmstar-bench {}: {}", result.outcome(), result.errors));
  }
  const std::set<std::string> bookkeeping{"family_index", "per_family_instance_index",
                                          "repetitions",  "threads",
                                          "real_time",    "cpu_time"};
  Json samples = Json::array();
  for (const Json& run : report["benchmarks"]) {
    if (run["run_type"] != "iteration") continue;
    const std::string name = run["run_name"];
    if (run.contains("error_message"))
      throw SolverError(fmt::format("{}: {}", name, run["error_message"].get<std::string>()));
    Json sample{{"benchmark", name.substr(0, name.rfind('/'))},
                {"seconds", run["real_time"].get<double>() / 1e3}};
    for (const auto& item : run.items()) {
      if (item.value().is_number() && !bookkeeping.contains(item.key()))
        sample[item.key()] = item.value();
    }
    sample["peak_bytes"] = result.peak_bytes;  // of the whole program
    samples.push_back(sample);
  }
  return samples;
}

double least(const Json& samples, const std::string& benchmark, const std::string& field) {
  std::optional<double> found;
  for (const Json& sample : samples) {
    if (sample["benchmark"] != benchmark) continue;
    const double value = sample.at(field);
    found = std::min(found.value_or(value), value);
  }
  if (!found) throw SolverError("there is no benchmark " + benchmark);
  return *found;
}

}  // namespace fdmstar::cli
