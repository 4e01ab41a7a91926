#pragma once

#include "fdmstar/forms/operators/quadrature_operator.hpp"
#include "fdmstar/linalg/krylov.hpp"
#include "fdmstar/measure/profile.hpp"
#include "fdmstar/relax/condensed_relaxation.hpp"

namespace fdmstar {

/// On boxes the surrogate is the operator, so a preconditioner A_II^-1 + E B E' is exact inside the
/// cells. CG then runs on the interface alone, with the Schur complement S and the preconditioner
/// B.
class CondensedSystem {
 public:
  /// The space, the operator and the relaxation must outlive it.
  CondensedSystem(const Space& space, const QuadratureOperator& matrix,
                  const CondensedRelaxation& relaxation, Profile& profile);

  /// As `cg` for the whole system. Empty if the interiors' solution alone meets the tolerance.
  std::optional<KrylovResult> solve(ConstSpan b, Span x, KrylovOptions options) const;

 private:
  const Space* space_;
  const Condensation* condensation_;
  std::shared_ptr<const LinearOperator> complement_;
  std::shared_ptr<const LinearOperator> preconditioner_;
};

}  // namespace fdmstar
