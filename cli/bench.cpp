#include <fmt/format.h>

#include <memory>
#include <nlohmann/json.hpp>

#include "cli/commands.hpp"
#include "fdmstar/records/complete_case.hpp"
#include "harness/command/plotting.hpp"
#include "harness/command/run_folder.hpp"
#include "harness/contests/comparison.hpp"
#include "harness/runs/benchmark_run.hpp"
#include "harness/runs/result_folder.hpp"
#include "support/standard_sizes.hpp"

namespace fdmstar::cli {
namespace {

/// Each with its purpose.
std::vector<std::pair<std::string, Case>> benchmark_solves() {
  std::vector<std::pair<std::string, Case>> solves;
  for (const StandardSize& size : standard_sizes) {
    const auto add = [&](const char* purpose, const char* mesh) -> Case& {
      Case& c = solves.emplace_back(purpose, size.on(mesh)).second;
      c.solver.threads = 1;
      return c;
    };
    for (const char* mesh : {"cartesian", "shaken", "kershaw-linear"}) add("default", mesh);
    add("double precision", "shaken").solver.precision = Arithmetic::double_precision;
    add("all cores", "shaken").solver.threads.reset();
    add("paper", "shaken").solver.preset = Preset::paper;
    if (size.degree > 7) continue;
    for (const char* problem : {"elasticity", "mixed"}) {
      Case& c = add(problem, "shaken");
      c.problem = problem;
      c.cells = 2 * size.cells / 3;
    }
  }
  return solves;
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
  measure("^degree/", 3);

  Json records;
  for (const auto& [purpose, settings] : benchmark_solves()) {
    fmt::print(stderr, "  {}: {}, p = {}\n", purpose, settings.mesh, settings.degree);
    records.push_back({{"purpose", purpose}});
    records.back().update(best_of(complete(settings), 5, 4));
    folder.write_csv("bench_solves", records);
  }
  return plotting.run({"report", "--only=bench", "--", folder.path().string()});
}

}  // namespace

Action define_bench(CLI::App& command) {
  const auto folder = std::make_shared<RunFolder>();
  folder->add_options(command);
  return [folder] { return bench(*folder); };
}

}  // namespace fdmstar::cli
