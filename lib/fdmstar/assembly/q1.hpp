#pragma once

#include "fdmstar/forms/form.hpp"
#include "fdmstar/linalg/sparse_matrix.hpp"

/// Assembled matrices on Q1 spaces. Constrained rows and columns are empty. Each process has what
/// its own cells add.
namespace fdmstar {

/// The true form, by a Gauss rule with 2 points more than the geometry's degree; on Cartesian
/// meshes with constant coefficients by 2 points, which is exact.
SparseMatrix assemble_q1(const Space& space, const Form& form);

/// Interpolation to the same space on refine(coarse.mesh()).
SparseMatrix q1_refinement(const Space& coarse, const Space& fine);

}  // namespace fdmstar
