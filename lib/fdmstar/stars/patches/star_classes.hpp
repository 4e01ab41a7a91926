#pragma once

#include <vector>

#include "fdmstar/forms/surrogate.hpp"
#include "fdmstar/stars/patches/merged_vertices.hpp"
#include "fdmstar/stars/patches/star.hpp"

namespace fdmstar {

/// Stars whose surrogate matrices are equal, up to a rotation or a mirror image.
struct StarClass {
  /// Classes with the same shape have the same unknowns and pattern. Shapes count from 0.
  int shape = 0;
  std::vector<Star> stars;
};

/// Sorts the star of every owned vertex and component into classes. Coefficients count as equal
/// when they round to the same 33 bits, which changes a preconditioner by 1e-10 at most.
std::vector<StarClass> classify_stars(const Surrogate& surrogate,
                                      const MergedVertices& left_out = {});

/// One star of each shape, in the order of the shapes.
std::vector<const Star*> star_of_each_shape(const std::vector<StarClass>& classes);

/// The coefficients of one component in all the cells of these stars. Symbolic work grows with it.
double coefficients_in(const Space& space, const std::vector<const Star*>& stars);

}  // namespace fdmstar
