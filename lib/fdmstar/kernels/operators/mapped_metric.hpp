#pragma once

#include "fdmstar/kernels/operators/pointwise.hpp"

/// Geometry that is computed from the cells' maps at each point, in place of being loaded.
namespace fdmstar::kernels {

/// The highest degree of such a map.
constexpr int max_mapped_degree = 3;

/// Plane k of a rule with q points per direction.
template <class T>
struct RulePlane {
  int q;
  int k;
  const T* points;
  const T* weights;
};

/// A map of degree g > 0 is its coefficients of the monomials xi^i eta^j zeta^m: by m, then by
/// coordinate, then by i, then by j. Each array is indexed by g.
template <class T>
struct MapKernels {
  /// As PointKernels::metric. Entry 0 is for affine cells, whose `map` is the metric for w = 1.
  std::array<void (*)(RulePlane<T> plane, const T* map, Values<T> k, T* const* gradients),
             max_mapped_degree + 1>
      metric;
  /// Writes the two arrays of Inverses.
  std::array<void (*)(RulePlane<T> plane, const T* map, T* matrices, T* roots),
             max_mapped_degree + 1>
      invert;
};

const PerPrecision<MapKernels>& map_kernels(int dim);

/// Where a multilinear map has coordinate c of a term. Bit a of `term` stands for coordinate a.
constexpr int multilinear_entry(int dim, int term, int c) {
  return ((term / 4 * dim + c) * 2 + term % 2) * 2 + term / 2 % 2;
}

/// These three are on one plane of q x q points.
constexpr int tangent_flops(int dim, int g, int q) {
  const int value = 2 * g;
  const int slope = 2 * g - 2;
  const int on_plane = dim == 3 ? 3 * (g + 1) * (g + 1) * (value + slope) : 0;
  const int on_line = dim * (g * value + (g + 1) * (slope + (dim - 2) * value)) + dim - 2;
  return on_plane + q * (on_line + q * (dim * (slope + (dim - 1) * value) + 1));
}
constexpr int mapped_metric_flops(int dim, int g, int q) {
  if (g == 0) return q * (dim - 2 + q * (2 + metric_flops(dim)));
  if (dim == 3 && g == 1) return 426 + q * (79 + q * 41);
  return tangent_flops(dim, g, q) + q * q * (dim == 2 ? 20 : 67);
}
constexpr int inversion_flops(int dim, int g, int q) {
  return tangent_flops(dim, g, q) + q * q * (dim == 2 ? 12 : 44);
}

}  // namespace fdmstar::kernels
