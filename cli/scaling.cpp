#include <fmt/format.h>
#include <unistd.h>

#include <CLI/CLI.hpp>
#include <cmath>
#include <iostream>

#include "cli/commands.hpp"
#include "fdmstar/base/text.hpp"
#include "fdmstar/parallel/control_group.hpp"
#include "fdmstar/parallel/hardware.hpp"
#include "fdmstar/parallel/placement.hpp"
#include "fdmstar/records/build_info.hpp"
#include "fdmstar/records/complete_case.hpp"
#include "harness/command/plotting.hpp"
#include "harness/command/run_folder.hpp"
#include "harness/contests/comparison.hpp"

namespace fdmstar::cli {
namespace {

struct ScalingOptions {
  RunFolder folder;
  std::vector<int> processes;
  std::string launcher = "mpirun -n";
  int cells = 18;
  Case base{.mesh = "kershaw-linear", .dim = 3, .degree = 7, .solver = {.threads = 1}};
};

Task scaling_task(const ScalingOptions& options, const std::string& series, int processes,
                  int cells) {
  Case c = options.base;
  c.cells = cells;
  Isolation isolation;
  if (processes > 1) {
    isolation.launcher = split(options.launcher, ' ');
    std::erase(isolation.launcher, "");
    // The first mpirun on PATH may belong to another MPI library.
    if (options.launcher == ScalingOptions().launcher && access(build_mpi_launcher(), X_OK) == 0)
      isolation.launcher.front() = build_mpi_launcher();
    isolation.launcher.push_back(std::to_string(processes));
  }
  const Json names{{"scaling", series}, {"processes", processes}};
  Json key = to_json(c);
  key.update(names);
  key["launcher"] = options.launcher;
  Json planned = names;
  planned.update({{"status", "not_run"}, {"message", ""}});
  return {key,
          planned,
          fmt::format("{} scaling, {}^3 cells, {} processes", series, cells, processes),
          std::pow(cells, 3) / processes,
          true,
          [=] { return best_of(c, 3, 30, isolation); }};
}

int scaling(ScalingOptions options) {
  complete(options.base);
  const bool given = !options.processes.empty();
  const double cores = std::min<double>(count_cores(available_cpus()), cpu_quota());
  const double most = std::max(1.0, cores / options.base.solver.threads.value_or(1));
  for (int count = 1; !given && count <= most; count *= 2) options.processes.push_back(count);
  for (const char* name : {"OMPI_ALLOW_RUN_AS_ROOT", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM"}) {
    if (geteuid() == 0) setenv(name, "1", 0);  // as in a container
  }
  std::vector<Task> tasks;
  for (const int processes : options.processes) {
    tasks.push_back(scaling_task(options, "strong", processes, options.cells));
    const auto grown = static_cast<int>(std::lround(options.cells * std::cbrt(processes) * 2 / 3));
    tasks.push_back(scaling_task(options, "weak", processes, grown));
  }
  const Plotting plotting;
  const ResultFolder folder(options.folder.path());
  const int status = exit_status(run_sweep("scaling", tasks, folder, std::cerr));
  return std::max(status, plotting.run({"report", "--only=scaling", "--", folder.path().string()}));
}

}  // namespace

Action define_scaling(CLI::App& command) {
  const auto options = std::make_shared<ScalingOptions>();
  options->folder.add_options(command);
  command
      .add_option("--processes", options->processes,
                  "Counts [1, 2, 4, ... up to the physical cores]")
      ->delimiter(',')
      ->check(CLI::PositiveNumber.description(""))
      ->type_name("LIST");
  command.add_option("--launcher", options->launcher, "What the count follows [mpirun -n]")
      ->type_name("WORDS");
  command
      .add_option("--cells", options->cells,
                  "Along a side [18]; weak scaling starts from two thirds")
      ->check(CLI::Range(2, 400).description(""));
  add_case_options(command, options->base, {"problem", "preset", "degree", "coarse", "threads"});
  command.footer(
      "The mesh is kershaw-linear in 3D. Here --degree is 7 and --threads is 1 by default.");
  return [options] { return scaling(*options); };
}

}  // namespace fdmstar::cli
