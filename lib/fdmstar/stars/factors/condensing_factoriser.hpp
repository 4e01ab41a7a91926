#pragma once

#include <optional>

#include "fdmstar/stars/condensation/schur_complement.hpp"
#include "fdmstar/stars/factors/panel_cholesky.hpp"
#include "fdmstar/stars/factors/star_factoriser.hpp"
#include "fdmstar/stars/patches/star_matrix.hpp"

namespace fdmstar {

/// Which unknowns of a star a factor covers.
enum class StarPart {
  whole,
  interface,  ///< the factor is that of the Schur complement of the cells' interiors
};

/// Cholesky of the surrogate in the FDM basis. The diagonal interior block is eliminated here, and
/// CHOLMOD factorises what is left.
class CondensingFactoriser final : public StarFactoriser {
 public:
  CondensingFactoriser(const Surrogate& surrogate, const Star& star, StarPart part);

  const std::vector<StarMode>& modes() const override { return modes_; }
  const StarSolver& solver() const override { return solver_; }
  std::vector<double> data(const Star& star) const override {
    return star_coefficients(*surrogate_, star);
  }
  void factorise(ConstSpan coefficients, double* values) const override;
  double flops() const override;
  double workspace_bytes() const override;

 private:
  void add_interior_panels(kernels::PanelPattern& panels) const;
  void add_interface_panels(kernels::PanelPattern& panels) const;

  const Surrogate* surrogate_;
  StarMatrix matrix_;
  SchurComplement schur_;
  std::optional<PanelCholesky> interface_;  // none if the star has no interface
  Index kept_interior_;
  std::vector<StarMode> modes_;
  StarSolver solver_;
};

}  // namespace fdmstar
