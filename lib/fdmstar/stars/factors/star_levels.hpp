#pragma once

#include <vector>

#include "fdmstar/linalg/sparse_matrix.hpp"
#include "fdmstar/stars/patches/star_source.hpp"

namespace fdmstar {

/// Nested grids on a star in the Lobatto basis, finest first.
struct StarLevels {
  /// The star's unknowns on each level, in reverse Cuthill-McKee order.
  std::vector<std::vector<std::int32_t>> unknowns;
  /// Multilinear interpolation to each level from the next.
  std::vector<SparseMatrix> prolongations;
};

StarLevels make_star_levels(const Space& space, const StarSource& source);

}  // namespace fdmstar
