#pragma once

#include "fdmstar/interval/quadrature.hpp"

/// What the forms do at the quadrature points of one plane. Entry c * dim + a of `gradients`
/// points to the derivatives of component c along reference axis a. Geometry is stored point by
/// point, with w the quadrature weight and J the Jacobian.
namespace fdmstar::kernels {

/// g <- G g, where `metric` holds the upper triangle of G = w |det J| J^-1 J^-T by rows.
void apply_metric(int dim, Index points, const double* metric, double* const* gradients);
constexpr int metric_size(int dim) { return dim * (dim + 1) / 2; }
constexpr int metric_flops(int dim) { return dim * (2 * dim - 1); }

/// The same on plane k of `rule` for cells with straight sides, with G computed on the spot, which
/// is quicker than loading it. `map` holds the coefficients of the cell's map: dim numbers for each
/// product of reference coordinates, where bit a of its index from 1 to 2^dim - 1 marks xi_a.
void apply_multilinear_metric(int dim, const Rule& rule, int k, const double* map,
                              double* const* gradients);
constexpr int multilinear_size(int dim) { return dim * ((1 << dim) - 1); }
/// On one plane of q x q points.
constexpr int multilinear_flops(int dim, int q) {
  return dim == 2 ? q * (4 + 24 * q) : 18 + q * (19 + 79 * q);
}

/// g <- (mu (H + H') + lambda tr(H) I) K' with H = g K, where `inverse` holds
/// K = sqrt(w |det J|) J^-1 by rows.
void apply_stress(int dim, Index points, const double* inverse, double mu, double lambda,
                  double* const* gradients);
constexpr int stress_flops(int dim) { return 2 * dim * dim * (2 * dim - 1) + dim * dim + 2 * dim; }

/// out = s tr(g K), where `root` holds s = sqrt(w |det J|).
void take_divergence(int dim, Index points, const double* inverse, const double* root,
                     double* const* gradients, double* out);
constexpr int divergence_flops(int dim) { return 2 * dim * dim; }

/// Its transpose: g = in s K'.
void spread_divergence(int dim, Index points, const double* inverse, const double* root,
                       const double* in, double* const* gradients);
constexpr int divergence_transpose_flops(int dim) { return dim * dim + 1; }

}  // namespace fdmstar::kernels
