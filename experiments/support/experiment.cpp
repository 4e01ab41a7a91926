#include "support/experiment.hpp"

#include <CLI/CLI.hpp>
#include <iostream>
#include <limits>

#include "fdmstar/harness/sweep.hpp"
#include "support/command_line.hpp"

namespace fdmstar::cli {

int Experiment::sweep(const std::vector<Case>& cases) const {
  constexpr double quick_seconds = 3.5;  // of one core, for one case
  const double limit = full ? std::numeric_limits<double>::infinity() : quick_seconds;
  return run_sweep(name, cases, limit, folder, std::cerr) == 0 ? done : not_converged;
}

int experiment_main(int argc, char** argv, const std::string& name, const std::string& summary,
                    const std::function<int(const Experiment&)>& body) {
  CLI::App app(summary, name);
  std::string size = "quick";
  std::string folder;
  Case base{.preset = "paper"};
  app.add_option("--folder", folder, "The result folder to fill or resume")->required();
  add_size_option(app, size);
  add_case_options(app, base, {"threads", "memory-limit"});
  return guarded_main(app, argc, argv, [&] {
    check_options(base);
    return body({name, ResultFolder(folder), size == "full", base});
  });
}

}  // namespace fdmstar::cli
