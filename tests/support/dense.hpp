#pragma once

#include <Eigen/Core>

#include "fdmstar/forms/form.hpp"

/// Plain dense mathematics to test against. None of it uses the library's kernels.
namespace fdmstar::test {

using Dense = Eigen::MatrixXd;

/// The leading size x size block of an operator, one column at a time.
Dense to_dense(const LinearOperator& op, Index size);

/// The cell integrals of a form on the free unknowns, point by point and entry by entry.
Dense assemble_dense(const Discretisation& problem);

/// Poisson and elasticity, with coefficients that are uniform, vary by cell, and vary inside cells.
std::vector<Form> forms();

Dense inverse(const Dense& a);

/// The eigenvalues of a symmetric matrix, ascending.
Eigen::VectorXd eigenvalues(const Dense& a);

/// The largest entry of the difference, relative to the largest of `expected`.
double difference(const Dense& found, const Dense& expected);

}  // namespace fdmstar::test
