#pragma once

#include <filesystem>

#include "fdmstar/settings/options.hpp"

namespace fdmstar::cli {

/// The methods that a study ranks on one problem.
struct StudyCase {
  /// Names the problem, apart from its degree and its size.
  std::string name;
  std::vector<Case> methods;
};

/// Both throw InputError for a case that cannot work. `base` has the settings that they leave open.
std::vector<StudyCase> standard_study(const Case& base, const std::vector<int>& degrees);
/// The product of the values that a configuration file lists. It takes `degrees` if it has none.
std::vector<StudyCase> read_study(const std::filesystem::path& file, const Case& base,
                                  const std::vector<int>& degrees);

}  // namespace fdmstar::cli
