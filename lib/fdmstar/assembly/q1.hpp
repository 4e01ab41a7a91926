#pragma once

#include "fdmstar/forms/form.hpp"
#include "fdmstar/linalg/block_matrix.hpp"
#include "fdmstar/linalg/sparse_matrix.hpp"

/// Assembled matrices on Q1 spaces. Constrained rows and columns are empty. Each process has what
/// its own cells add.
namespace fdmstar {

/// On cells of degree g: g + 2 Gauss points per direction, or g + 1 if the coefficients are
/// constant on each.
enum class Q1Rule { accurate, quick };

/// The true form, by a Gauss rule with 2 points more than the geometry's degree; on Cartesian
/// meshes with constant coefficients by 2 points, which is exact.
SparseMatrix assemble_q1(const Space& space, const Form& form, Q1Rule rule = Q1Rule::accurate);

/// The same on the free vertices, each with `components` unknowns.
template <int components>
BlockMatrix<components, components> assemble_q1_blocks(const Space& space, const Form& form,
                                                       Q1Rule rule);

/// Interpolation to the same space on refine(coarse.mesh()).
SparseMatrix q1_refinement(const Space& coarse, const Space& fine);

}  // namespace fdmstar
