#pragma once

#include "fdmstar/base/types.hpp"

/// The fast diagonalisation method on a batch of separable patches of m^dim unknowns, each with its
/// own eigenvectors: x <- (S x S x S) (L + L + L)^-1 (S x S x S)' x.
///
/// For each axis, `factors` holds S by rows and then the m eigenvalues L.
namespace fdmstar::kernels {

constexpr Index diagonalised_size(int dim, Index m) { return dim * m * (m + 1); }

/// x is followed by as much workspace.
void solve_diagonalised(int dim, Index m, const double* factors, double* x);
double diagonalised_flops(int dim, int m);

/// The same where x is zero, and is wanted, only on the dim planes on which one index is 0. That
/// costs O(m^dim) (Huismann et al.). x holds those planes and is followed by as much workspace; an
/// unknown on several planes is given on one of them.
void solve_diagonalised_planes(int dim, Index m, const double* factors, double* x);
double diagonalised_planes_flops(int dim, int m);

}  // namespace fdmstar::kernels
