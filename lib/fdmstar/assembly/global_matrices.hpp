#pragma once

#include "fdmstar/forms/form.hpp"
#include "fdmstar/forms/surrogate.hpp"
#include "fdmstar/linalg/sparse_matrix.hpp"
#include "fdmstar/parallel/memory_budget.hpp"

/// Assembled matrices on continuous high-order spaces. Constrained rows and columns are empty.
namespace fdmstar {

/// The form on the multilinear elements between the nodes of a Lobatto space, integrated at their
/// vertices. On Cartesian meshes Poisson then has the (2d+1)-point stencil.
SparseMatrix assemble_low_order(const Space& space, const Form& form, MemoryBudget& budget);

/// The true matrix, from the action of the matrix-free cell operator on unit vectors.
SparseMatrix assemble_true(const Discretisation& problem, MemoryBudget& budget);

/// Calls visit(cell, matrix) in parallel. The matrix is the cell's true one, by columns, with its
/// coefficients in that order. Only the lower triangle is set, and `visit` may overwrite it.
void for_each_cell_matrix(const Discretisation& problem, std::span<const int> order,
                          const std::function<void(Index, Span)>& visit);

/// The surrogate's matrix, and its diagonal alone.
SparseMatrix assemble_surrogate(const Surrogate& surrogate, MemoryBudget& budget);
Vector surrogate_diagonal(const Surrogate& surrogate);

}  // namespace fdmstar
