#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <memory>

#include "command/commands.hpp"
#include "command/run_folder.hpp"
#include "fdmstar/base/text.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/harness/options.hpp"
#include "fdmstar/harness/process.hpp"
#include "support/plotting.hpp"

namespace fdmstar::cli {
namespace {

struct ReproduceOptions {
  std::string size = "quick";
  std::vector<std::string> only;
  RunFolder folder;
  Case limits;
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

int reproduce(const ReproduceOptions& options) {
  const std::vector<std::string> names = chosen_experiments(options.only);
  const std::string folder = options.folder.path();
  check_options(options.limits);
  const Plotting plotting;

  std::vector<std::string> failed;
  for (const std::string& name : names) {
    std::vector<std::string> command{(installation_root() / "libexec" / "fdmstar" / name).string(),
                                     "--folder=" + folder, "--size=" + options.size};
    if (options.limits.threads)
      command.push_back(fmt::format("--threads={}", *options.limits.threads));
    if (options.limits.memory_limit)
      command.push_back(fmt::format("--memory-limit={}", *options.limits.memory_limit));
    const ProcessResult result = run_process(command, Streams::inherited);
    if (result.status == bad_input) return bad_input;  // the folder or the disk: all would fail
    if (result.status != done) failed.push_back(name);
    if (result.status > bad_input) fmt::print(stderr, "fdmstar: {} {}\n", name, result.outcome());
  }
  const int drawn =
      plotting.run({"report", fmt::format("--only={}", fmt::join(names, ",")), "--", folder});
  if (failed.empty()) return drawn;
  fmt::print(stderr, "fdmstar: cases failed in {}; run again to retry them\n",
             fmt::join(failed, ", "));
  return not_converged;
}

}  // namespace

Action define_reproduce(CLI::App& command) {
  const auto options = std::make_shared<ReproduceOptions>();
  add_size_option(command, options->size);
  command.add_option("--only", options->only, "Experiments to run, such as table1,figure9 [all]")
      ->delimiter(',')
      ->type_name("LIST");
  options->folder.add_options(command);
  add_case_options(command, options->limits, {"threads", "memory-limit"});
  command.footer(
      fmt::format("Experiments: {}.\nEach case is saved when it ends; the same command resumes a "
                  "run that was stopped.",
                  fmt::join(experiment_names(), ", ")));
  return [options] { return reproduce(*options); };
}

}  // namespace fdmstar::cli
