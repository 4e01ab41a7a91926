#pragma once

#include "fdmstar/forms/coefficient.hpp"
#include "fdmstar/mesh/mesh.hpp"

namespace fdmstar {

/// Ratios of a positive coefficient's largest value to its smallest.
struct Contrast {
  double overall = 1;
  double within_a_cell = 1;
};

/// From samples just inside the corners of each cell of the base mesh.
Contrast measure_contrast(const Mesh& base, const Coefficient& coefficient);

}  // namespace fdmstar
