#pragma once

#include <array>
#include <vector>
#include "fdmstar/forms/surrogate.hpp"

namespace fdmstar {

/// An entry of one component's cell matrix. It is linear in mu along each axis, and in the mass.
struct CellEntry {
  int row;
  int col;
  std::array<double, 4> parts;

  double value(const Surrogate& surrogate, Index cell, int component) const {
    const Point& mu = surrogate.mu(cell, component);
    return parts[0] * mu[0] + parts[1] * mu[1] + parts[2] * mu[2] +
           parts[3] * surrogate.means(cell).mass;
  }
};

/// Those that are not zero, on a continuous space.
std::vector<CellEntry> cell_entries(const Space& space, bool diagonal_only);

}  // namespace fdmstar
