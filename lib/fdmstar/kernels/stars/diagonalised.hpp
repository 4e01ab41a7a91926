#pragma once

#include "fdmstar/base/precisions.hpp"

/// The fast diagonalisation method on a batch of separable patches of m^dim unknowns, each with its
/// own eigenvectors: x <- (S x S x S) (L + L + L)^-1 (S x S x S)' x.
///
/// For each axis, `factors` holds S by rows and then the m eigenvalues L.
namespace fdmstar::kernels {

constexpr Index diagonalised_size(int dim, Index m) { return dim * m * (m + 1); }

template <class T>
struct DiagonalisedKernels {
  /// x is followed by as much workspace.
  void (*solve)(Index m, const T* factors, T* x);
  /// The same where x is zero, and is wanted, only on the dim planes on which one index is 0. That
  /// costs O(m^dim) (Huismann et al.). x holds those planes; an unknown on several planes is given
  /// on one of them.
  void (*solve_planes)(Index m, const T* factors, T* x);
};

const PerPrecision<DiagonalisedKernels>& diagonalised_kernels(int dim);

double diagonalised_flops(int dim, int m);
double diagonalised_planes_flops(int dim, int m);

}  // namespace fdmstar::kernels
