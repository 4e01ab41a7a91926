#include <fmt/format.h>

#include <memory>
#include <nlohmann/json.hpp>

#include "cli/commands.hpp"
#include "cli/run_folder.hpp"
#include "cli/targets.hpp"
#include "fdmstar/measure/roofs.hpp"
#include "fdmstar/runs/result_folder.hpp"
#include "support/benchmark_run.hpp"
#include "support/plotting.hpp"

namespace fdmstar::cli {
namespace {

int bench(const RunFolder& run_folder) {
  const Plotting plotting;
  const ResultFolder folder(run_folder.path());
  Json samples = Json::array();
  const auto measure = [&](const std::string& filter, int repetitions) {
    fmt::print(stderr, "  {}\n", filter);
    for (const Json& sample : run_benchmarks(filter, repetitions)) samples.push_back(sample);
    folder.write_csv("bench", samples);
  };
  measure("^operator/", 3);
  measure("^(relaxation|transfer)/", 3);
  measure("^factorisation/", 1);
  // Again, apart in time, because the targets take the best sample and machines are shared.
  for (int round = 0; round < 2; ++round) measure("^operator/.*/kershaw-linear/", 3);

  const double peak_gflops = measure_peak_gflops();
  Json targets = operator_targets(samples, peak_gflops);
  for (const Json& row : solver_targets(folder, peak_gflops)) targets.push_back(row);
  folder.write_csv("targets", targets);
  return plotting.run({"report", "--only=bench", "--", folder.path().string()});
}

}  // namespace

Action define_bench(CLI::App& command) {
  const auto folder = std::make_shared<RunFolder>();
  folder->add_options(command);
  return [folder] { return bench(*folder); };
}

}  // namespace fdmstar::cli
