#pragma once

#include <vector>

#include "fdmstar/base/types.hpp"

/// Static condensation of the separable surrogate on a batch of cells, in the FDM basis, where
/// the interior block is diagonal: D_ijk = mu_x L_i + mu_y L_j + mu_z L_k. An interior unknown
/// couples only to the 2 dim facet unknowns in line with it.
namespace fdmstar::kernels {

/// The entries (i, i) and (i, 0) of the 1D stiffness matrix, for 0 <= i <= p.
struct InteriorModes {
  std::vector<double> eigenvalues;
  std::vector<double> couplings;

  int size() const { return static_cast<int>(eigenvalues.size()); }
};

/// Sets the facet entries of the (p + 1)^dim tensor `cell` to -A_FI D^-1 times its interior ones.
/// `mu` has one vector an axis.
void eliminate_interior(int dim, const InteriorModes& modes, const double* mu, double* cell);

/// Replaces the interior entries r by D^-1 (weight r - A_IF x), where x are the facet entries,
/// which are lost.
void substitute_interior(int dim, const InteriorModes& modes, const double* mu, double weight,
                         double* cell);

/// The flops of the two together, for one cell.
double interior_flops(int dim, int degree);

}  // namespace fdmstar::kernels
