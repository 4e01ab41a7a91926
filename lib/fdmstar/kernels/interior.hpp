#pragma once

#include <vector>

#include "fdmstar/base/types.hpp"

/// Static condensation of the separable surrogate on a batch of cells, in the FDM basis, where
/// the interior block is diagonal: D_ijk = mu_x L_i + mu_y L_j + mu_z L_k + m. An interior unknown
/// couples only to the 2 dim facet unknowns in line with it.
namespace fdmstar::kernels {

/// The entries (i, i) and (i, 0) of the 1D stiffness matrix, for 0 <= i <= p.
struct InteriorModes {
  std::vector<double> eigenvalues;
  std::vector<double> couplings;

  int size() const { return static_cast<int>(eigenvalues.size()); }
};

/// Sets the facet entries of the (p + 1)^dim tensor `cell` to -A_FI D^-1 r, where r is a
/// (p - 1)^dim tensor of interior entries. `mu` has the vectors mu_x, mu_y, mu_z and m.
void eliminate_interior(int dim, const InteriorModes& modes, const double* mu, const double* r,
                        double* cell);

/// x = D^-1 (weight r - A_IF f), where f are the facet entries of `cell`, which are lost.
void substitute_interior(int dim, const InteriorModes& modes, const double* mu, const double* r,
                         double weight, double* cell, double* x);

/// The flops of the two together, for one cell.
double interior_flops(int dim, int degree);

}  // namespace fdmstar::kernels
