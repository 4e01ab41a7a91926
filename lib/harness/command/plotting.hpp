#pragma once

#include <string>
#include <vector>

namespace fdmstar::cli {

/// The Python package that prints the tables and draws the figures.
class Plotting {
 public:
  /// Finds an interpreter that has matplotlib: FDMSTAR_PYTHON, python3, or the system's own.
  /// Throws InputError if there is none.
  Plotting();

  /// Returns the exit status.
  int run(const std::vector<std::string>& arguments) const;

 private:
  std::string python_;
};

}  // namespace fdmstar::cli
