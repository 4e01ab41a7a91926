#pragma once

#include <vector>

#include "fdmstar/forms/form.hpp"

namespace fdmstar {

/// The weight of one side in the average on a facet: 1/2 inside and 1 on the Dirichlet boundary.
/// It is 0 on the rest of the boundary, which has no facet terms.
double average_weight(const Space& space, Index cell, int facet);

/// The interior penalty of each facet of each cell, for unit area of the reference facet.
/// With G the metric and n the normal axis, G_nn / 2 is 1 / h times the facet's Jacobian.
///
/// - Raviart-Thomas has the paper's mu p (p + 1) / h, with 1 / h averaged over the two cells.
/// - DQ_p has mu (p + 1)^2 / h, doubled on the boundary, with the largest G_nn in either cell. The
///   paper's value is not coercive on deformed cells, nor on one cell between two boundaries.
std::vector<double> facet_penalties(const Discretisation& problem);

}  // namespace fdmstar
