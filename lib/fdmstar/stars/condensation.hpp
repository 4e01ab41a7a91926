#pragma once

#include "fdmstar/forms/surrogate.hpp"
#include "fdmstar/kernels/interior.hpp"
#include "fdmstar/space/restriction.hpp"

namespace fdmstar {

/// Static condensation of the surrogate on a continuous space in the FDM basis, with
/// E = [-A_II^-1 A_IG; I] the extension from the interface G into the cells' interiors I.
class Condensation {
 public:
  explicit Condensation(const Surrogate& surrogate);

  /// x_G = E' r.
  void eliminate(ConstSpan r, Span x) const;

  /// x = E x_G + weight A_II^-1 r_I.
  void substitute(ConstSpan r, double weight, Span x) const;

  /// Of the two together.
  Work work() const;

 private:
  const double* mu(Index batch, Index component) const {
    return &mu_[(batch * space_->element().component_count() + component) * 4 *
                space_->batches().lanes];
  }

  /// A batch's own entries of r, as whole SIMD vectors. A short batch is copied to `padded`.
  const double* interiors(Index batch, ConstSpan r, double* padded) const;

  const Space* space_;
  Restriction facets_;
  Index interior_;  // unknowns of one cell
  kernels::InteriorModes modes_;
  Vector mu_;  // by batch and component, as the kernels take it
};

}  // namespace fdmstar
