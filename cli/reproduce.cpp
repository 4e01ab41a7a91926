#include <fmt/format.h>
#include <fmt/ranges.h>

#include <CLI/CLI.hpp>
#include <memory>
#include <sstream>

#include "cli/commands.hpp"
#include "fdmstar/base/files.hpp"
#include "fdmstar/base/text.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/settings/options.hpp"
#include "harness/command/plotting.hpp"
#include "harness/command/run_folder.hpp"
#include "harness/runs/process.hpp"
#include "harness/runs/result_folder.hpp"
#include "harness/runs/shards.hpp"

namespace fdmstar::cli {
namespace {

struct ReproduceOptions {
  std::string size = "quick";
  std::vector<std::string> only;
  RunFolder folder;
  Case limits;
  std::optional<std::string> shard;
  std::vector<std::string> merge;
};

/// The programs of experiments/, in the order of CMakeLists.txt.
std::vector<std::string> experiment_names() { return split(FDMSTAR_EXPERIMENTS, ','); }

std::vector<std::string> chosen_experiments(const std::vector<std::string>& only) {
  std::vector<std::string> names = experiment_names();
  for (const std::string& name : only) {
    if (std::find(names.begin(), names.end(), name) != names.end()) continue;
    throw InputError(
        fmt::format("--only '{}': the experiments are {}", name, fmt::join(names, ", ")));
  }
  std::erase_if(names, [&](const auto& name) {
    return !only.empty() && std::find(only.begin(), only.end(), name) == only.end();
  });
  return names;
}

ProcessResult run_experiment(const ReproduceOptions& options, const std::string& name,
                             const std::string& more, Streams streams) {
  std::vector<std::string> command{(installation_root() / "libexec" / "fdmstar" / name).string(),
                                   "--folder=" + options.folder.path(), "--size=" + options.size};
  if (options.limits.solver.threads)
    command.push_back(fmt::format("--threads={}", *options.limits.solver.threads));
  if (options.limits.solver.memory_limit)
    command.push_back(fmt::format("--memory-limit={}", *options.limits.solver.memory_limit));
  if (!more.empty()) command.push_back(more);
  ProcessResult result = run_process(command, streams);
  if (result.status >= bad_input) note(result.errors);
  if (result.status > bad_input) note(fmt::format("fdmstar: {} {}\n", name, result.outcome()));
  return result;
}

/// Runs experiments, and remembers those that failed.
class Passes {
 public:
  explicit Passes(const ReproduceOptions& options) : options_(options) {}

  /// Returns what each printed. It stops at a fault of the folder or the disk, where all would
  /// fail.
  std::vector<std::string> operator()(const std::vector<std::string>& names,
                                      const std::string& more, Streams streams) {
    std::vector<std::string> outputs;
    for (const std::string& name : names) {
      if (refused) break;
      const ProcessResult result = run_experiment(options_, name, more, streams);
      refused = result.status == bad_input;
      if (result.status != done && std::ranges::count(failed, name) == 0) failed.push_back(name);
      outputs.push_back(result.output);
    }
    return outputs;
  }

  std::vector<std::string> failed;
  bool refused = false;

 private:
  const ReproduceOptions& options_;
};

/// Runs the experiments that have no cases, and this shard's cases. Returns those that have cases.
std::vector<std::string> run_shard(const Shard& shard, const std::vector<std::string>& names,
                                   Passes& passes) {
  std::map<std::string, double> costs;
  std::vector<std::string> with_cases;
  const std::vector<std::string> plans = passes(names, "--plan", Streams::captured);
  for (std::size_t k = 0; k < plans.size(); ++k) {
    if (!plans[k].empty()) with_cases.push_back(names[k]);
    std::istringstream lines(plans[k]);
    double cost = 0;
    // Where tables share a task, the larger cost includes the other.
    for (std::string task; lines >> task >> cost;) costs[task] = std::max(costs[task], cost);
  }
  const std::vector<std::string> taken = shard.take(costs);
  double own = 0;
  double total = 0;
  for (const std::string& task : taken) own += costs[task];
  for (const auto& entry : costs) total += entry.second;
  note(fmt::format("Shard {} of {}: {} of {} cases, {:.0f}% of the estimated cost\n", shard.number,
                   shard.count, taken.size(), costs.size(), own > 0 ? 100 * own / total : 0));
  passes(with_cases, fmt::format("--take=,{}", fmt::join(taken, ",")), Streams::inherited);
  return with_cases;
}

int reproduce(const ReproduceOptions& options) {
  const std::vector<std::string> names = chosen_experiments(options.only);
  const std::filesystem::path folder = options.folder.path();
  check_options(options.limits);
  const Plotting plotting;

  Passes passes(options);
  std::optional<FolderLock> lock;
  if (options.shard) {
    const std::vector<std::string> with_cases = run_shard(Shard(*options.shard), names, passes);
    // Each shard ends by gathering what all have saved, so the last one leaves the whole report.
    if (!passes.refused) lock.emplace(folder);
    passes(with_cases, "--take=,", Streams::captured);
  } else if (!options.merge.empty()) {
    const std::string machine =
        read_file(std::filesystem::path(options.merge.front()) / "machine.json");
    copy_cases(options.merge, folder);
    passes(names, "--take=,", Streams::inherited);
    write_file(folder / "machine.json", machine);
  } else {
    passes(names, "", Streams::inherited);
  }
  if (passes.refused) return bad_input;

  const int drawn = plotting.run(
      {"report", fmt::format("--only={}", fmt::join(names, ",")), "--", folder.string()});
  if (passes.failed.empty()) return drawn;
  note(fmt::format("fdmstar: cases failed in {}; run again to retry them\n",
                   fmt::join(passes.failed, ", ")));
  return not_converged;
}

}  // namespace

Action define_reproduce(CLI::App& command) {
  const auto options = std::make_shared<ReproduceOptions>();
  add_size_option(command, options->size);
  command.add_option("--only", options->only, "Experiments to run, such as table1,figure9 [all]")
      ->delimiter(',')
      ->type_name("LIST");
  CLI::Option* shard =
      command.add_option("--shard", options->shard, "Run share k of n, balanced by estimated cost")
          ->type_name("k/n");
  command
      .add_option("--merge", options->merge, "Run no case, but take those of these result folders")
      ->type_name("FOLDER")
      ->excludes(shard);
  options->folder.add_options(command);
  add_case_options(command, options->limits, {"threads", "memory-limit"});
  command.footer(
      fmt::format("Experiments: {}.\nEach case is saved when it ends; the same command resumes a "
                  "run that was stopped.",
                  fmt::join(experiment_names(), ", ")));
  return [options] { return reproduce(*options); };
}

}  // namespace fdmstar::cli
