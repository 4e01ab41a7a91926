#pragma once

#include <optional>
#include <vector>

#include "fdmstar/sparse/panel_cholesky.hpp"
#include "fdmstar/sparse/schur_complement.hpp"
#include "fdmstar/sparse/star_matrix.hpp"

namespace fdmstar {

/// Which unknowns of a star a factor covers.
enum class StarPart {
  whole,
  interface,  ///< the factor is that of the Schur complement of the cells' interiors
};

/// Factorises the stars of one shape in the FDM basis, for kernels::solve_panels. The diagonal
/// interior block is eliminated here, and CHOLMOD factorises what is left.
class StarFactoriser : Pinned {
 public:
  StarFactoriser(const Space& space, const Star& star, StarPart part);

  /// The unknowns in the factor's order.
  const std::vector<StarMode>& modes() const { return modes_; }
  const kernels::PanelPattern& panels() const { return panels_; }

  /// Writes panels().entries values. Threads may call this at the same time.
  void factorise(ConstSpan coefficients, double* values) const;

  double flops() const;
  /// What one call of factorise allocates.
  double workspace_bytes() const;

 private:
  void add_interior_panels();
  void add_interface_panels();

  StarMatrix matrix_;
  SchurComplement schur_;
  std::optional<PanelCholesky> interface_;  // none if the star has no interface
  Index kept_interior_;
  std::vector<StarMode> modes_;
  kernels::PanelPattern panels_;
};

}  // namespace fdmstar
