#pragma once

#include "fdmstar/interval/basis.hpp"
#include "fdmstar/kernels/even_odd.hpp"
#include "fdmstar/kernels/operators/mapped_metric.hpp"

/// The kernels of differential forms, whose components have different bases along their axes.
namespace fdmstar::kernels {

/// A grid of lines through a tensor. Distances count vectors.
struct LineGrid {
  Index entry_step;
  Index line_step;
  Index group_step;
};

/// Applies a split matrix to `groups` times `lines` lines. A line may overwrite itself.
struct LineCounts {
  int in_size;
  int out_size;
  Index lines;
  Index groups;
};
template <class T>
using LineSweep = void (*)(const T* matrix, const LineCounts& counts, const T* in,
                           const LineGrid& in_grid, T* out, const LineGrid& out_grid);

/// From the functions of a basis to points, and its transpose.
template <class T>
struct LineSweeps {
  LineSweep<T> to_points;
  LineSweep<T> from_points;
};

/// Those compiled for these sizes if there are any, or else the general ones.
PerPrecision<LineSweeps> line_sweeps(const Basis& basis, int points);

constexpr Layout layout_of(BasisKind kind) {
  if (kind == BasisKind::fdm_slopes) return Layout::alternating;
  return kind == BasisKind::fdm || kind == BasisKind::hierarchical ? Layout::modal : Layout::nodal;
}

/// The derivative of the FDM basis of degree p in the basis of its slopes: row j has `diagonal[j]`
/// in column j, `ends[j]` in column 0, and that times -(-1)^j in column p. `diagonal[0]` is 0.
template <class T>
struct SlopeMatrix {
  int degree;
  const T* diagonal;
  const T* ends;
};

template <class T>
struct FormKernels {
  /// As MapKernels::metric for trilinear maps, with the metric w J'J / |det J| of a 2-form.
  void (*flux_metric)(RulePlane<T> plane, const T* map, Values<T> k, T* const* components);
  /// Multiplies the two end entries of each line of n by [[a, b], [b, a]]. The tensor has `inner`
  /// vectors along the axes before, and `outer` along those after.
  void (*mix_ends)(Index inner, Index n, Index outer, T a, T b, T* tensor);
  /// out = D in along such lines, or out = D' in. The index says whether it is added to `out`.
  using Derivative = void (*)(SlopeMatrix<T> matrix, Index inner, Index outer, const T* in, T* out);
  std::array<Derivative, 2> differentiate;
  std::array<Derivative, 2> differentiate_transpose;
};

const PerPrecision<FormKernels>& form_kernels();

/// On one plane of q x q points.
constexpr int flux_metric_flops(int q) { return 18 + q * (58 + q * 53); }
/// On one line. Adding to the result costs one more per entry.
constexpr int slope_flops(int degree, bool transposed) { return 3 * degree + (transposed ? 2 : 0); }

}  // namespace fdmstar::kernels
