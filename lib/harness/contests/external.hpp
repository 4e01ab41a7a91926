#pragma once

#include <filesystem>

#include "harness/contests/contest.hpp"

namespace fdmstar::cli {

/// Other codes that are ranked beside ours, and the temporary files that they read.
class Externals : Pinned {
 public:
  /// Each is NAME=COMMAND. Throws InputError.
  explicit Externals(const std::vector<std::string>& definitions);
  ~Externals();

  /// Writes the mesh and the options of a complete case. They last until the next call.
  std::vector<Entrant> entrants(const Case& settings);

 private:
  struct Code {
    std::string name;
    std::vector<std::string> command;
  };

  std::vector<Code> codes_;
  std::filesystem::path folder_;
};

}  // namespace fdmstar::cli
