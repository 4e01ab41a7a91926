#pragma once

#include "fdmstar/problem/domain.hpp"

namespace fdmstar {

struct ErrorNorms {
  double l2;
  /// The root of the squares of that and of the gradient's, cell by cell.
  double h1;
};

/// Of u less the model's exact solution; on a floating part, less the mean of that too.
ErrorNorms error_norms(const Domain& domain, const Space& space, ConstSpan u);

/// The mean of u over the cells of one material, on all processes.
Point mean_in_material(const Domain& domain, const Space& space, ConstSpan u, Index material);

}  // namespace fdmstar
