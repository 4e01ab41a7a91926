#pragma once

#include "fdmstar/relax/relaxation.hpp"

namespace fdmstar {

/// The paper's relaxation: additive Schwarz on the vertex stars, for each component alone, with
/// exact solves of the separable surrogate.
///
/// On a continuous space each interior lies in 2^d stars, and the sum is computed as
/// 2^d A_II^-1 + E (sum of R_j' S_j^-1 R_j) E', which sweeps the interiors once. That does not hold
/// on a broken space, where a star's unknowns also couple to interiors outside it.
std::unique_ptr<Relaxation> make_fdm(const Discretisation& problem, MemoryBudget& budget);

}  // namespace fdmstar
