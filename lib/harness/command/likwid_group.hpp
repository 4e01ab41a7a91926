#pragma once

#include <filesystem>
#include <string>

#include "fdmstar/linalg/linear_operator.hpp"
#include "fdmstar/settings/options.hpp"

namespace fdmstar::cli {

/// Runs cases under likwid-perfctr with one of its groups.
class LikwidGroup : Pinned {
 public:
  /// Tries the group. If it does not work, this warns, and cases run without likwid.
  explicit LikwidGroup(std::string group);
  ~LikwidGroup();

  /// The record of a complete case, with a field REGION.NAME for each event and metric.
  Json run(const Case& settings) const;

 private:
  std::vector<std::string> wrapper(int threads) const;

  std::string group_;
  /// likwid splits its command at spaces, so the program, the case and the output go through a
  /// temporary folder that has none in its path.
  std::filesystem::path folder_;
  bool working_ = false;
};

}  // namespace fdmstar::cli
