#include "support/dense.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>

namespace fdmstar::test {
namespace {

/// The reference gradients of all tensor-product functions at a point, one to a column.
Dense reference_gradients(const Basis& basis, int dim, const Point& xi) {
  const Matrix values = basis.tabulate(xi);
  const Matrix slopes = basis.tabulate(xi, 1);
  const Shape shape = cube(basis.size(), dim);
  Dense gradients = Dense::Ones(dim, volume(shape));
  for (int f = 0; f < volume(shape); ++f) {
    for (int a = 0; a < dim; ++a) {
      for (int b = 0; b < dim; ++b)
        gradients(a, f) *= (a == b ? slopes : values)(b, unflatten(f, shape)[b]);
    }
  }
  return gradients;
}

Eigen::VectorXd values(const Basis& basis, int dim, const Point& xi) {
  const Matrix table = basis.tabulate(xi);
  const Shape shape = cube(basis.size(), dim);
  Eigen::VectorXd result = Eigen::VectorXd::Ones(volume(shape));
  for (int f = 0; f < volume(shape); ++f) {
    for (int a = 0; a < dim; ++a) result[f] *= table(a, unflatten(f, shape)[a]);
  }
  return result;
}

Dense cell_matrix(const Discretisation& problem, Index cell) {
  const auto& [space, form, rule] = std::tie(problem.space, problem.form, problem.rule);
  const int dim = space.dim();
  const CellList& list = space.mesh().list();
  const Component& scalar = space.element().components[0];
  const Index n = scalar.size();
  Dense nodes(dim, list.nodes_per_cell());
  for (Index k = 0; k < nodes.size(); ++k) nodes(k) = list.cell_nodes(cell)[k / dim][k % dim];

  Dense matrix = Dense::Zero(space.element().size(), space.element().size());
  for (int point = 0; point < power(rule.size(), dim); ++point) {
    const Shape at = unflatten(point, cube(rule.size(), dim));
    const Point xi{rule.points[at[0]], rule.points[at[1]], rule.points[at[2]]};
    const Dense jacobian =
        nodes * reference_gradients(Basis::get(BasisKind::lobatto, list.geometry_degree), dim, xi)
                    .transpose();
    double weight = std::abs(jacobian.determinant());
    for (int a = 0; a < dim; ++a) weight *= rule.weights[at[a]];
    const Dense g = inverse(jacobian).transpose() * reference_gradients(scalar.basis(0), dim, xi);
    Point x{};
    Eigen::Map<Eigen::VectorXd>(x.data(), dim) =
        nodes * values(Basis::get(BasisKind::lobatto, list.geometry_degree), dim, xi);
    const double mu = form.mu(x, list.origin(cell).cell);
    const Eigen::VectorXd v = values(scalar.basis(0), dim, xi);
    for (Index c = 0; c < form.components(dim); ++c)
      matrix.block(c * n, c * n, n, n) +=
          form.reaction(x, list.origin(cell).cell) * weight * v * v.transpose();
    if (form.kind == Form::Kind::poisson) {
      matrix += mu * weight * g.transpose() * g;
      continue;
    }
    Dense strain = Dense::Zero(Index{dim} * dim, dim * n);
    Dense divergence(1, dim * n);
    for (Index i = 0; i < dim; ++i) {
      divergence.middleCols(i * n, n) = g.row(i);
      for (Index j = 0; j < dim; ++j) {
        strain.block(i * dim + j, i * n, 1, n) += g.row(j) / 2;
        strain.block(i * dim + j, j * n, 1, n) += g.row(i) / 2;
      }
    }
    matrix += 2 * mu * weight * strain.transpose() * strain;
    matrix += form.lambda(x, list.origin(cell).cell) * weight * divergence.transpose() * divergence;
  }
  return matrix;
}

}  // namespace

Dense to_dense(const LinearOperator& op, Index size) {
  Dense matrix(size, size);
  Vector x(op.size());
  Vector y(op.size());
  for (Index j = 0; j < size; ++j) {
    x[j] = 1;
    op.apply(x, y);
    x[j] = 0;
    std::copy_n(y.begin(), size, matrix.col(j).data());
  }
  return matrix;
}

Dense assemble_dense(const Discretisation& problem) {
  const Space& space = problem.space;
  Dense matrix = Dense::Zero(space.size(), space.size());
  for (Index cell = 0; cell < space.mesh().cells(); ++cell) {
    const Dense local = cell_matrix(problem, cell);
    for (int i = 0; i < local.rows(); ++i) {
      for (int j = 0; j < local.cols(); ++j) {
        const Unknown row = space.unknown(cell, i);
        const Unknown col = space.unknown(cell, j);
        matrix(row.index, col.index) += row.sign * col.sign * local(i, j);
      }
    }
  }
  return matrix.topLeftCorner(space.free_size(), space.free_size());
}

std::vector<Form> forms() {
  const Coefficient by_cell([](const Point&, Index cell) { return 1 + cell % 3; },
                            Coefficient::Varies::between_cells);
  const Coefficient smooth([](const Point& x, Index) { return 2 + x[0] * x[1] - x[2]; },
                           Coefficient::Varies::within_cells);
  return {Form::poisson(),
          Form::elasticity(0.7, 2.3),
          {Form::Kind::poisson, by_cell, 0, 4},
          {Form::Kind::poisson, smooth, 0, smooth},
          {Form::Kind::elasticity, 0.7, by_cell, by_cell},
          {Form::Kind::elasticity, smooth, smooth, 4}};
}

Dense inverse(const Dense& a) { return a.inverse(); }

Eigen::VectorXd eigenvalues(const Dense& a) {
  return Eigen::SelfAdjointEigenSolver<Dense>(a, Eigen::EigenvaluesOnly).eigenvalues();
}

double difference(const Dense& found, const Dense& expected) {
  if (!found.allFinite()) return std::numeric_limits<double>::infinity();
  return (found - expected).cwiseAbs().maxCoeff() / expected.cwiseAbs().maxCoeff();
}

}  // namespace fdmstar::test
