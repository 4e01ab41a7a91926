#pragma once

#include "fdmstar/base/precisions.hpp"

/// Static condensation of the separable surrogate on a batch of cells, in the FDM basis, where
/// the interior block is diagonal: D_ijk = mu_x L_i + mu_y L_j + mu_z L_k + m. An interior unknown
/// couples only to the 2 dim facet unknowns in line with it.
namespace fdmstar::kernels {

/// The entries (i, i) and (i, 0) of the 1D stiffness matrix, for 0 <= i <= p.
struct InteriorModes {
  Numbers eigenvalues;
  Numbers couplings;

  int size() const { return eigenvalues.size(); }
};

/// Interior entries are (p - 1)^dim tensors as a global vector holds them, in parts that lie
/// `apart` entries from each other. `mu` has the vectors mu_x, mu_y, mu_z and m.
template <class T>
struct InteriorKernels {
  /// Sets the facet entries of the (p + 1)^dim tensor `cell` to -A_FI D^-1 r.
  void (*eliminate)(const InteriorModes& modes, const T* mu, const T* r, Index apart, T* cell);
  /// x = D^-1 (weight r - A_IF f), where f are the facet entries of `cell`, which are lost.
  void (*substitute)(const InteriorModes& modes, const T* mu, const T* r, Index apart, T weight,
                     T* cell, T* x);
};

const PerPrecision<InteriorKernels>& interior_kernels(int dim);

/// The flops of the two together, for one cell.
double interior_flops(int dim, int degree);

}  // namespace fdmstar::kernels
