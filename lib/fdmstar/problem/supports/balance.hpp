#pragma once

#include "fdmstar/linalg/null_space.hpp"
#include "fdmstar/problem/model.hpp"

/// The conditions on the data under which a singular problem has a solution.
namespace fdmstar {

/// The net load on the first mode of the null space where quadrature and the approximation of
/// curved sides cannot explain it. `quadrature_error` may be empty.
std::optional<double> unbalanced_load(const NullSpace& null_space, ConstSpan b,
                                      ConstSpan quadrature_error = {});

/// Throws InputError if there is such a mode.
void require_balanced_load(const NullSpace& null_space, ConstSpan b, ConstSpan quadrature_error);

/// Throws InputError if the Dirichlet values carry a net volume through the boundary. It integrates
/// the data themselves, since their interpolant leaks wherever they jump.
void require_no_net_inflow(const Mesh& finest, const Model& model, int points);

}  // namespace fdmstar
