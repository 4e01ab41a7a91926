#pragma once

#include <functional>
#include <memory>

#include "fdmstar/linalg/sparse_matrix.hpp"
#include "fdmstar/stars/patches/star_matrix.hpp"

namespace fdmstar {

/// The matrices of the stars of one shape, from wherever they come.
struct StarSource {
  std::shared_ptr<const StarUnknowns> unknowns;
  /// The lower triangle, by columns.
  SparsePattern lower;
  std::function<std::vector<double>(const Star&)> values;
};

/// The surrogate, in the space's own basis.
StarSource surrogate_source(const Surrogate& surrogate, const Star& example);

/// The block of a global matrix. It must have the same pattern on all stars of a shape.
StarSource submatrix_source(const Space& space, const SparseMatrix& global, const Star& example);

}  // namespace fdmstar
