#pragma once

#include "fdmstar/base/precisions.hpp"
#include "fdmstar/interval/basis.hpp"
#include "fdmstar/kernels/even_odd.hpp"

namespace fdmstar::kernels {

/// The split matrices between n functions and q points, each with its transpose.
struct SweepTables {
  SweepTables(const Basis& basis, ConstSpan points);

  int n;
  int q;
  Layout layout;
  /// Whether the points are the nodes, so that the value matrix is the identity.
  bool collocated = false;
  Numbers value, value_transpose;
  Numbers slope, slope_transpose;
  /// From values at the points to derivatives at the points.
  Numbers collocation, collocation_transpose;

  /// The distance between planes of points. It is odd, so that a column spreads over cache sets.
  static constexpr Index plane_stride(Index q) { return (q * q) | 1; }
};

/// Sum factorisation of the gradient, in four stages. Only the values and the z derivatives are
/// held for a whole cell; the x and y derivatives exist one plane at a time, in the first cache.
template <class T>
struct Sweeps {
  /// From n^dim coefficients to planes of values and, in 3D, of z derivatives, unless `dz` is null.
  /// `work` holds n q.
  void (*evaluate)(const SweepTables&, int dim, const T* coefficients, T* values, T* dz, T* work);
  /// Its transpose, which overwrites `values`.
  void (*integrate)(const SweepTables&, int dim, T* values, const T* dz, T* coefficients, T* work);
  /// From one plane of values to its x and y derivatives.
  void (*differentiate)(const SweepTables&, const T* values, T* dx, T* dy);
  /// Its transpose.
  void (*differentiate_transpose)(const SweepTables&, const T* dx, const T* dy, T* values);
  bool fixed_size;
};

/// Sweeps are compiled for each degree up to this.
constexpr int highest_compiled_degree = 16;

enum class SweepPath { fastest, general };

/// The sweeps compiled for these sizes if there are any, or else the general ones.
template <class T = double>
Sweeps<T> select_sweeps(const SweepTables& tables, SweepPath path = SweepPath::fastest);
template <>
Sweeps<double> select_sweeps(const SweepTables& tables, SweepPath path);
template <>
Sweeps<float> select_sweeps(const SweepTables& tables, SweepPath path);

/// The flops of one cell's gradient, and of its transpose.
double gradient_flops(const SweepTables& tables, int dim);
double gradient_transpose_flops(const SweepTables& tables, int dim);

/// Of evaluating and integrating with no derivative.
double interpolation_flops(const SweepTables& tables, int dim);

}  // namespace fdmstar::kernels
