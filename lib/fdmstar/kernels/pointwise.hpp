#pragma once

#include "fdmstar/base/types.hpp"

/// What the forms do at the quadrature points of one plane. Entry c * dim + a of `gradients`
/// points to the derivatives of component c along reference axis a. Geometry is stored point by
/// point, with w the quadrature weight and J the Jacobian.
namespace fdmstar::kernels {

/// A coefficient on a plane: one vector per point, `step` doubles apart. The step may be 0.
struct Values {
  const double* first;
  Index step;
};

/// out = values * in, at each point. The two may be the same.
void multiply_points(Index points, Values values, const double* in, double* out);

/// g <- G g, where `metric` holds the upper triangle of G = w |det J| J^-1 J^-T by rows.
void apply_metric(int dim, Index points, const double* metric, double* const* gradients);
constexpr int metric_size(int dim) { return dim * (dim + 1) / 2; }
constexpr int metric_flops(int dim) { return dim * (2 * dim - 1); }

/// g <- (mu (H + H') + lambda tr(H) I) K' with H = g K, where `inverse` holds
/// K = sqrt(w |det J|) J^-1 by rows.
void apply_stress(int dim, Index points, const double* inverse, Values mu, Values lambda,
                  double* const* gradients);
constexpr int stress_flops(int dim) {
  return 2 * dim * dim * (2 * dim - 1) + dim * dim + 2 * dim + 1;
}

/// out = s tr(g K), where `root` holds s = sqrt(w |det J|).
void take_divergence(int dim, Index points, const double* inverse, const double* root,
                     double* const* gradients, double* out);
constexpr int divergence_flops(int dim) { return 2 * dim * dim; }

/// Its transpose: g = in s K'.
void spread_divergence(int dim, Index points, const double* inverse, const double* root,
                       const double* in, double* const* gradients);
constexpr int divergence_transpose_flops(int dim) { return dim * dim + 1; }

}  // namespace fdmstar::kernels
