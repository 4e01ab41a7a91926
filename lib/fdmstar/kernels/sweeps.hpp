#pragma once

#include <vector>

#include "fdmstar/interval/basis.hpp"
#include "fdmstar/kernels/even_odd.hpp"

namespace fdmstar::kernels {

/// The split matrices between n functions and q points, each with its transpose.
struct SweepTables {
  SweepTables(const Basis& basis, ConstSpan points);

  int n;
  int q;
  Layout layout;
  std::vector<double> value, value_transpose;
  std::vector<double> slope, slope_transpose;
  /// From values at the points to derivatives at the points.
  std::vector<double> collocation, collocation_transpose;

  /// The distance between planes of points. It is odd, so that a column spreads over cache sets.
  static constexpr Index plane_stride(Index q) { return (q * q) | 1; }
};

/// Sum factorisation of the gradient, in four stages. Only the values and the z derivatives are
/// held for a whole cell; the x and y derivatives exist one plane at a time, in the first cache.
struct Sweeps {
  /// From n^dim coefficients to planes of values and, in 3D, of z derivatives. `work` holds n q.
  void (*evaluate)(const SweepTables&, int dim, const double* coefficients, double* values,
                   double* dz, double* work);
  /// Its transpose, which overwrites `values`.
  void (*integrate)(const SweepTables&, int dim, double* values, const double* dz,
                    double* coefficients, double* work);
  /// From one plane of values to its x and y derivatives.
  void (*differentiate)(const SweepTables&, const double* values, double* dx, double* dy);
  /// Its transpose.
  void (*differentiate_transpose)(const SweepTables&, const double* dx, const double* dy,
                                  double* values);
  bool fixed_size;
};

enum class SweepPath { fastest, general };

/// The sweeps compiled for these sizes if there are any, or else the general ones.
Sweeps select_sweeps(const SweepTables& tables, SweepPath path = SweepPath::fastest);

/// The flops of one cell's gradient, and of its transpose.
double gradient_flops(const SweepTables& tables, int dim);
double gradient_transpose_flops(const SweepTables& tables, int dim);

}  // namespace fdmstar::kernels
