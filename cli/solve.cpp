#include <fmt/format.h>
#include <fmt/ranges.h>

#include <CLI/CLI.hpp>
#include <memory>
#include <nlohmann/json.hpp>

#include "cli/commands.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/io/vtu.hpp"
#include "fdmstar/measure/machine.hpp"
#include "fdmstar/parallel/mpi_job.hpp"
#include "fdmstar/records/complete_case.hpp"
#include "fdmstar/records/formats.hpp"
#include "fdmstar/records/run.hpp"
#include "harness/command/heap.hpp"

namespace fdmstar::cli {
namespace {

struct SolveOptions {
  Case settings;
  std::string format = "table";
  std::optional<std::string> output;
  bool view = false;
  bool history = false;
  bool then_gmres = false;
};

int solve(const SolveOptions& options) {
  tune_heap(*complete(options.settings, launched_processes()).solver.threads);
  if (options.output) require_writable_vtu(*options.output);
  Computation computation(options.settings, {}, launched_processes());
  computation.run();
  if (computation.idle()) return done;
  const Record& record = computation.record();
  if (options.view && record.solver) {
    (options.format == "table" ? print : note)(format_tree(*record.solver) + '\n');
  }
  Json fields = to_json(record);
  if (options.history && !record.residuals.empty() && record.residuals.front() > 0) {
    std::vector<double> relative = record.residuals;
    for (double& norm : relative) norm /= record.residuals.front();
    fields["residuals"] = fmt::format("{:.2e}", fmt::join(relative, " "));
  }
  if (options.then_gmres && record.status == Status::ok && record.settings.problem == "mixed") {
    computation.run_again_by_gmres();
    fields["then_gmres"] = to_json(record);
  }
  const bool ok = record.status == Status::ok;
  std::exception_ptr failed_output;
  if (ok && options.output) {
    // The file's arrays take the place of the solver, so they stay within the memory limit.
    const DiscreteFunction u = computation.take_solution_and_free_solver();
    release_free_memory();
    try {
      u.write(*options.output);
    } catch (const InputError&) {
      failed_output = std::current_exception();
    }
    const double peak = u.space->space.communicator().max(peak_resident_bytes().value_or(0));
    if (peak > 0) fields["peak_bytes"] = static_cast<std::int64_t>(peak);
  }
  print(format_object(fields, options.then_gmres ? "json" : options.format));
  if (!record.message.empty()) note(fmt::format("fdmstar: {}\n", record.message));
  if (failed_output) std::rethrow_exception(failed_output);
  if (ok) return done;
  if (options.output) note(fmt::format("fdmstar: '{}' was not written\n", *options.output));
  return record.status == Status::skipped ? bad_input : not_converged;
}

}  // namespace

Action define_solve(CLI::App& command) {
  const auto options = std::make_shared<SolveOptions>();
  add_case_options(command, options->settings);
  add_config_option(command);
  add_format_option(command, options->format);
  command
      .add_option("--output", options->output,
                  "Write the solution for ParaView; under mpirun, as FILE.pvtu and its pieces")
      ->type_name("FILE.vtu");
  command.add_flag("--view", options->view, "Print the tree of the solver that was built");
  command.add_flag("--history", options->history,
                   "Add the relative residual of each iteration to the record");
  // Not for users: Table 4 asks for it, so that Table 5 shares its set-up.
  command.add_flag("--then-gmres", options->then_gmres)->group("");
  command.footer(
      "Examples:\n"
      "  fdmstar solve --dim 3 --mesh kershaw --degree 7\n"
      "  fdmstar solve --mesh part.msh --degree 5 --refine 1 --format json\n"
      "  fdmstar solve --mesh part.msh --dirichlet inlet=1 --neumann wall='sin(x)' --output u.vtu\n"
      "  fdmstar solve --problem mixed --element rt --lambda inf --krylov gmres");
  return [options] { return solve(*options); };
}

}  // namespace fdmstar::cli
