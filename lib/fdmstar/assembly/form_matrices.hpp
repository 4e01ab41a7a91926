#pragma once

#include "fdmstar/forms/form.hpp"
#include "fdmstar/linalg/sparse_matrix.hpp"
#include "fdmstar/parallel/memory_budget.hpp"

/// Assembled matrices on spaces of differential forms in the Lobatto basis. Constrained rows are
/// empty.
namespace fdmstar {

/// The true matrix at degree 1. Each process has what its own cells add.
SparseMatrix assemble_lowest_order_form(const Discretisation& problem, MemoryBudget& budget);

/// The same for the lowest-order elements between the Lobatto nodes, integrated at their vertices
/// (Pazner, Kolev and Dohrmann).
SparseMatrix assemble_low_order_form(const Space& space, const Form& form, MemoryBudget& budget);

/// The incidence matrix d between two spaces of the complex. Each process has the rows that it
/// owns.
SparseMatrix incidence_matrix(const Space& from, const Space& to);

/// For each axis, from a vector field's component along it at the Lobatto nodes, to the field's
/// integrals over the edges or faces between them. Each process has the rows that it owns.
std::vector<SparseMatrix> nodal_interpolations(const Space& nodes, const Space& to);

}  // namespace fdmstar
