#pragma once

#include "fdmstar/base/types.hpp"
#include "fdmstar/interval/quadrature.hpp"

namespace fdmstar::kernels {

/// The highest degree of a cell's map for which the metric is computed in the kernel.
constexpr int max_mapped_degree = 3;

/// apply_metric on plane k of `rule`, with the metric computed on the spot from the cells' maps of
/// degree g, which is quicker than loading it. `map` holds their coefficients of the monomials
/// xi^i eta^j zeta^m: by m, then by coordinate, then by i, then by j.
void apply_mapped_metric(int dim, int g, const Rule& rule, int k, const double* map,
                         double* const* gradients);

/// On one plane of q x q points.
constexpr int mapped_metric_flops(int dim, int g, int q) {
  if (dim == 3 && g == 1) return 426 + q * (79 + q * 40);
  const int value = 2 * g;
  const int slope = 2 * g - 2;
  const int on_plane = dim == 3 ? 3 * (g + 1) * (g + 1) * (value + slope) : 0;
  const int on_line = dim * (g * value + (g + 1) * (slope + (dim - 2) * value)) + dim - 2;
  const int at_point = dim * (slope + (dim - 1) * value) + (dim == 2 ? 20 : 67);
  return on_plane + q * (on_line + q * at_point);
}

}  // namespace fdmstar::kernels
