#pragma once

#include <memory>

#include "fdmstar/forms/form.hpp"

/// The blocks of the mixed problem that involve the pressure, which is broken.
namespace fdmstar {

/// B_ij = (q_i, div u_j). `stiffness` is make_operator(displacement); it lends its geometry, and
/// must outlive the result.
std::unique_ptr<Coupling> make_divergence(const Discretisation& displacement,
                                          const LinearOperator& stiffness, const Space& pressure);

/// M_ij = (weight q_i, q_j), by the displacement's rule.
std::unique_ptr<LinearOperator> make_pressure_mass(const Discretisation& displacement,
                                                   const Space& pressure,
                                                   const Coefficient& weight);

/// [A B'; B -M] in one cell loop, where M is weighted by the compliance, and `stiffness` is A,
/// whose lambda is 0. Null if A has no quadrature points.
std::unique_ptr<LinearOperator> make_fused_saddle_point(const Discretisation& displacement,
                                                        const LinearOperator& stiffness,
                                                        const Space& pressure,
                                                        const Coefficient& compliance);

}  // namespace fdmstar
