#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <memory>
#include <nlohmann/json.hpp>

#include "command/commands.hpp"
#include "fdmstar/harness/formats.hpp"
#include "fdmstar/harness/run.hpp"

namespace fdmstar::cli {
namespace {

struct SolveOptions {
  Case settings;
  std::string format = "table";
  bool view = false;
};

int solve(const SolveOptions& options) {
  for (const std::string& name : ignored_options(options.settings)) {
    fmt::print(stderr,
               "fdmstar: warning: --{} does not apply to this mesh or problem, and is ignored\n",
               name);
  }
  const Record record = run(options.settings);
  if (options.view && record.solver) {
    fmt::print(options.format == "table" ? stdout : stderr, "{}\n", format_tree(*record.solver));
  }
  print(format_object(to_json(record), options.format));
  if (!record.message.empty()) fmt::print(stderr, "fdmstar: {}\n", record.message);
  if (record.status == Status::ok) return done;
  return record.status == Status::skipped ? bad_input : not_converged;
}

}  // namespace

Action define_solve(CLI::App& command) {
  const auto options = std::make_shared<SolveOptions>();
  add_case_options(command, options->settings);
  add_format_option(command, options->format);
  command.add_flag("--view", options->view, "Print the tree of the solver that was built");
  command.footer(
      "Examples:\n"
      "  fdmstar solve --dim 3 --mesh kershaw --degree 7\n"
      "  fdmstar solve --mesh part.msh --degree 5 --refine 1 --format json\n"
      "  fdmstar solve --problem mixed --element rt --lambda inf --krylov gmres");
  return [options] { return solve(*options); };
}

}  // namespace fdmstar::cli
