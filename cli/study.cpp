#include <CLI/CLI.hpp>
#include <iostream>
#include <memory>

#include "cli/commands.hpp"
#include "cli/run_folder.hpp"
#include "support/comparison.hpp"
#include "support/plotting.hpp"

namespace fdmstar::cli {
namespace {

struct StudyOptions {
  RunFolder folder;
  Case base{.dim = 3};
  std::vector<int> degrees{3, 7, 15};
  int time_limit = 15;
};

int study(const StudyOptions& options) {
  const Isolation isolation{{}, {"--history"}, options.time_limit};
  std::vector<Task> tasks;
  Case c = options.base;
  for (const char* mesh :
       {"cartesian", "unstructured", "kershaw", "shaken", "boundary-layer", "plate"}) {
    c.mesh = mesh;
    c.problem = c.mesh == "plate" ? "elasticity" : "poisson";  // it is there to bend
    for (const int degree : options.degrees) {
      c.degree = degree;
      for (const std::string& name : relaxation_names()) {
        c.relaxation = name;
        Task& task = tasks.emplace_back(make_task(c, HUGE_VAL));
        task.label += ' ' + name;
        task.run = [=] { return best_of(complete(c), 3, 1.5, isolation); };
      }
    }
  }
  const Plotting plotting;
  const ResultFolder folder(options.folder.path());
  const int status = exit_status(run_sweep("compare", tasks, folder, std::cerr));
  return std::max(status, plotting.run({"report", "--only=compare", "--", folder.path().string()}));
}

}  // namespace

Action define_study(CLI::App& command) {
  const auto options = std::make_shared<StudyOptions>();
  options->folder.add_options(command);
  command.add_option("--degree", options->degrees, "Degrees [3,7,15]")
      ->delimiter(',')
      ->type_name("LIST");
  command
      .add_option("--time-limit", options->time_limit,
                  "Skip a run after this many seconds; 0 for never [15]")
      ->check(CLI::NonNegativeNumber.description(""));
  add_case_options(command, options->base, {"threads", "memory-limit"});
  return [options] { return study(*options); };
}

}  // namespace fdmstar::cli
