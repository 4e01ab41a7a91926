#pragma once

#include <memory>

#include "fdmstar/stars/factors/star_factoriser.hpp"
#include "fdmstar/stars/patches/star_source.hpp"

namespace fdmstar {

/// One V(1,1) cycle on a star's low-order matrix, smoothed by Cholesky without fill in reverse
/// Cuthill-McKee order (after Pazner, 2020). Each level keeps every other node of the cells' grids,
/// down to the vertex, and has the Galerkin matrix.
std::unique_ptr<StarFactoriser> make_star_multigrid(const Space& space, const Star& example,
                                                    StarSource source);

}  // namespace fdmstar
