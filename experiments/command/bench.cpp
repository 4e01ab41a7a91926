#include <fmt/core.h>

#include <memory>
#include <nlohmann/json.hpp>

#include "command/commands.hpp"
#include "command/run_folder.hpp"
#include "fdmstar/harness/result_folder.hpp"
#include "fdmstar/measure/machine.hpp"
#include "support/benchmark_run.hpp"
#include "support/peers.hpp"
#include "support/plotting.hpp"

namespace fdmstar::cli {
namespace {

enum class Bound { at_least, at_most };

void add_target(Json& rows, const std::string& target, int degree, double measured, Bound bound,
                double required) {
  const bool met = bound == Bound::at_least ? measured >= required : measured <= required;
  rows.push_back({{"target", target},
                  {"degree", degree},
                  {"measured", measured},
                  {"bound", bound == Bound::at_least ? "at least" : "at most"},
                  {"required", required},
                  {"verdict", met ? "met" : "missed"}});
}

void add_operator_targets(Json& rows, const Json& samples, const PeerSize& size,
                          double peak_gflops) {
  const auto rate = [&](const char* problem, int threads) {
    const auto name =
        fmt::format("operator/{}/kershaw-linear/p:{}/threads:{}", problem, size.degree, threads);
    return least(samples, name, "unknowns") / least(samples, name);
  };
  const double poisson = rate("poisson", 1);
  add_target(rows, "Operator: speed over libCEED's, scaled by the peak", size.degree,
             poisson / (size.libceed_rate * peak_gflops / peer_peak_gflops), Bound::at_least, 2);
  add_target(rows, "Operator: two threads over one", size.degree, rate("poisson", 2) / poisson,
             Bound::at_least, 1.7);
  add_target(rows, "Operator: elasticity's time an unknown over Poisson's", size.degree,
             poisson / rate("elasticity", 1), Bound::at_most, 1.5);
}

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
  Json targets;
  for (const PeerSize& size : peer_sizes) add_operator_targets(targets, samples, size, peak_gflops);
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
