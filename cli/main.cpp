#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <map>

#include "cli/commands.hpp"
#include "fdmstar/records/build_info.hpp"

int main(int argc, char** argv) {
  using namespace fdmstar::cli;
  CLI::App app("Vertex-star relaxation for high-order finite elements", "fdmstar");
  app.footer(
      "Exit status: 0 done; 1 did not converge, or a case failed; 2 bad input or not enough "
      "memory.");
  app.set_version_flag("--version", fmt::format("fdmstar {} ({})", fdmstar::build_version(),
                                                fdmstar::build_commit()));
  app.require_subcommand(0, 1);

  std::map<const CLI::App*, Action> actions;
  const auto add = [&](const char* name, Action (*define)(CLI::App&), const char* summary) {
    CLI::App* command = app.add_subcommand(name, summary);
    actions[command] = define(*command);
  };
  add("solve", define_solve, "Solve one problem and print its record");
  add("mesh", define_mesh, "Print a mesh's groups, and how stretched and sheared its cells are");
  add("compare", define_compare, "Rank the relaxations by time on one problem");
  add("check", define_check, "Test a relaxation for symmetry, definiteness and convergence");
  add("thresholds", define_thresholds,
      "Time the choices of the fast preset against their alternatives");
  add("study", define_study, "Run the standard comparison or a file's, for a run's report");
  add("compare-machines", define_compare_machines, "Put runs side by side, and test for slowdowns");
  add("machine", define_machine, "Describe this machine, and measure its peak and bandwidth");
  add("reproduce", define_reproduce, "Run the paper's experiments and compare with its values");
  add("report", define_report, "Draw a run's tables, figures and report again from its CSV");
  add("profile", define_profile, "Time and count each kernel of a case, and draw the roofline");
  add("bench", define_bench, "Time the kernels and a set of standard solves");
  add("ceed", define_ceed, "Run CEED's bake-off problems over a range of sizes");
  add("derham", define_derham, "Tabulate the iterations in H(curl) and H(div)");
  add("scaling", define_scaling, "Measure strong and weak scaling over MPI processes");
  return guarded_main(app, argc, argv, [&] {
    if (!app.get_subcommands().empty()) return actions.at(app.get_subcommands().front())();
    fmt::print(stderr, "fdmstar: name a subcommand\n\n{}", app.help());
    return int{bad_input};
  });
}
