#pragma once

#include "fdmstar/base/precisions.hpp"

/// What the forms do at the quadrature points of one plane. Entry c * dim + a of `gradients`
/// points to the derivatives of component c along reference axis a. Geometry is stored point by
/// point, with w the quadrature weight and J the Jacobian.
namespace fdmstar::kernels {

/// A coefficient on a plane: one vector per point, `step` scalars apart. The step may be 0.
template <class T>
struct Values {
  const T* first;
  Index step;
};

/// K = sqrt(w |det J|) J^-1 by rows, and s = sqrt(w |det J|). The two may both be negated.
template <class T>
struct Inverses {
  const T* matrices;
  const T* roots;
};

template <class T>
struct PointKernels {
  /// out = values * in, at each point. The two may be the same.
  void (*multiply)(Index points, Values<T> values, const T* in, T* out);

  /// g <- k G g, where `metric` holds the upper triangle of G = w |det J| J^-1 J^-T by rows.
  void (*metric)(Index points, const T* metric, Values<T> k, T* const* gradients);

  /// g <- (mu (H + H') + lambda tr(H) I) K' with H = g K.
  void (*stress)(Index points, Inverses<T> geometry, Values<T> mu, Values<T> lambda,
                 T* const* gradients);

  /// The whole mixed form: g <- (mu (H + H') + b s p I) K', and p <- b s tr(H) - c s^2 p. Here b
  /// scales the divergence, and c is the compliance.
  void (*mixed)(Index points, Inverses<T> geometry, Values<T> mu, const T* b, Values<T> c,
                T* const* gradients, T* pressures);

  /// out = b s tr(g K).
  void (*divergence)(Index points, Inverses<T> geometry, const T* b, T* const* gradients, T* out);
  /// Its transpose: g = b s in K'.
  void (*divergence_transpose)(Index points, Inverses<T> geometry, const T* b, const T* in,
                               T* const* gradients);
};

const PerPrecision<PointKernels>& point_kernels(int dim);

constexpr int metric_size(int dim) { return dim * (dim + 1) / 2; }
constexpr int metric_flops(int dim) { return 2 * dim * dim; }
constexpr int stress_flops(int dim) {
  return 2 * dim * dim * (2 * dim - 1) + dim * dim + 2 * dim + 1;
}
constexpr int mixed_flops(int dim) { return stress_flops(dim) + 5; }
constexpr int divergence_flops(int dim) { return 2 * dim * dim + 1; }
constexpr int divergence_transpose_flops(int dim) { return dim * dim + 2; }

}  // namespace fdmstar::kernels
