#pragma once

#include <string>

#include "harness/command/command_line.hpp"

namespace fdmstar::cli {

/// The options that name the folder of a run.
class RunFolder {
 public:
  void add_options(CLI::App& command);

  /// Throws InputError for a name that cannot be used.
  std::string path() const;

 private:
  std::string name_;
  std::string results_ = "results";
};

}  // namespace fdmstar::cli
