#pragma once

#include <functional>
#include <string>
#include <vector>

#include "fdmstar/harness/result_folder.hpp"

namespace fdmstar::cli {

/// What an experiment program was asked to do.
struct Experiment {
  std::string name;
  ResultFolder folder;
  bool full;
  /// The paper's preset, with the threads and the memory limit that were given.
  Case base;

  /// Runs the cases into NAME.csv, and returns the program's exit status.
  int sweep(const std::vector<Case>& cases) const;
};

/// The main function of an experiment program. `body` returns its exit status.
int experiment_main(int argc, char** argv, const std::string& name, const std::string& summary,
                    const std::function<int(const Experiment&)>& body);

}  // namespace fdmstar::cli
