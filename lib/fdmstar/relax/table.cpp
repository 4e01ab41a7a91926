#include <fmt/core.h>

#include <array>

#include "fdmstar/base/errors.hpp"
#include "fdmstar/relax/fdm.hpp"
#include "fdmstar/relax/relaxation.hpp"

namespace fdmstar {

std::span<const RelaxationEntry> relaxations() {
  static constexpr std::array table{
      RelaxationEntry{"fdm", "the paper's: sparse Cholesky on vertex stars in the FDM basis",
                      make_fdm},
  };
  return table;
}

const RelaxationEntry& find_relaxation(std::string_view name) {
  for (const RelaxationEntry& entry : relaxations()) {
    if (entry.name == name) return entry;
  }
  throw InputError(fmt::format("there is no relaxation '{}'", name));
}

}  // namespace fdmstar
