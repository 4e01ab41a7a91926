#pragma once

#include "fdmstar/relax/relaxation.hpp"
#include "fdmstar/stars/patches/merged_vertices.hpp"
#include "fdmstar/stars/patches/separable_patches.hpp"

namespace fdmstar {

/// Every vertex star as one box, with the mean of its cells' lengths on either side of the vertex
/// along each axis, and of their coefficients.
/// The planes through the vertex have index 0.
/// Throws NotApplicable if the cells of some star do not form a tensor grid.
SeparablePatches structured_stars(const RelaxationInput& input, const Surrogate& surrogate,
                                  SeparablePatches::Part part, const MergedVertices& left_out);

}  // namespace fdmstar
