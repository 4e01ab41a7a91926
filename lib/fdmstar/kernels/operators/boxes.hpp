#pragma once

#include "fdmstar/base/precisions.hpp"
#include "fdmstar/interval/basis.hpp"

/// Poisson's cell matrix on boxes in the FDM basis, at a few flops per coefficient.
///
/// The sum and the difference of the two end modes, normalised, make the 1D mass matrix the
/// identity. So the cell matrix is m I plus the sum over the axes of mu_a times the 1D stiffness.
namespace fdmstar::kernels {

/// The 1D energy is the sum of lambda_i (u_i + shift_i e)^2 over the interior modes, where e is the
/// end combination of the same parity, plus `linear` times the square of the odd one. Unlike a
/// product with the matrix, this form rounds like a slightly different u.
struct BoxTables {
  explicit BoxTables(const Basis& basis);

  int n;
  Numbers eigenvalues, shifts;
  /// The norms by which the sum and the difference of the ends are multiplied, then `linear`.
  Numbers ends;
};

/// `mu` has the vectors mu_x, mu_y, mu_z and m. `in` is overwritten.
template <class T>
struct BoxKernels {
  /// out = A in.
  void (*apply)(const BoxTables& tables, int dim, const T* mu, T* in, T* out);
  /// The same with the Schur complement on the cell's boundary. It touches no interior entry.
  void (*apply_condensed)(const BoxTables& tables, int dim, const T* mu, T* in, T* out);
};

/// For n functions per direction.
PerPrecision<BoxKernels> box_kernels(int n);

/// For one cell.
constexpr int box_flops(int dim, int n) {
  return power(n, dim - 1) * (n + dim * (8 + 5 + 7 * (n - 2)));
}
constexpr int condensed_box_flops(int dim, int n) {
  const int through = power(n - 2, dim - 1);  // the lines along an axis that cross the interior
  const int beside = power(n, dim - 1) - through;
  const int on_boundary = power(n, dim) - power(n - 2, dim);
  const int per_line = dim * (8 * power(n, dim - 1) + (5 + 7 * (n - 2)) * beside + 3 * through);
  return on_boundary + per_line + through * (3 * (dim - 1) + (n - 2) * (6 * dim + 3));
}

}  // namespace fdmstar::kernels
