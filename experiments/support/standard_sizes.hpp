#pragma once

#include <array>

#include "fdmstar/settings/case.hpp"

namespace fdmstar::cli {

/// A 3D problem of the benchmarks, with 0.4 to 0.75 million unknowns for Poisson.
struct StandardSize {
  int degree;
  int cells;

  Case on(const char* mesh) const {
    return {.mesh = mesh,
            .dim = 3,
            .cells = cells,
            .degree = degree,
            .solver = {.quadrature = Quadrature::gauss}};
  }
};

inline constexpr std::array standard_sizes{StandardSize{3, 24}, StandardSize{7, 12},
                                           StandardSize{15, 6}};

}  // namespace fdmstar::cli
