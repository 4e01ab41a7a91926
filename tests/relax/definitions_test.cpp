// Rivals against dense matrices that are built from their definitions and the nodes' positions.

#include <gtest/gtest.h>

#include <cmath>
#include <set>

#include "fdmstar/assembly/global_matrices.hpp"
#include "fdmstar/linalg/diagonal.hpp"
#include "fdmstar/linalg/lanczos.hpp"
#include "fdmstar/linalg/sparse_operators.hpp"
#include "fdmstar/multigrid/chebyshev.hpp"
#include "fdmstar/records/run.hpp"
#include "fdmstar/relax/methods.hpp"
#include "fdmstar/stars/factors/star_multigrid.hpp"
#include "support/dense.hpp"
#include "support/meshes.hpp"

namespace fdmstar {
namespace {

using test::Dense;
using Indices = std::vector<Index>;

/// Poisson in the Lobatto basis, on boxes along the axes.
struct Nodal {
  Nodal(Mesh given, int p)
      : mesh(std::move(given)),
        space(mesh, continuous_element(mesh.dim(), p, 1, BasisKind::lobatto),
              mesh.topology().boundary()),
        problem{space, Form::poisson(), gauss_rule(p + 2)},
        positions(space.size()) {
    const Rule grid = lobatto_rule(p + 1);
    for (Index cell = 0; cell < mesh.cells(); ++cell) {
      for (int local = 0; local < space.element().size(); ++local) {
        const Shape at = unflatten(local, cube(p + 1, mesh.dim()));
        Point& x = positions[space.unknown(cell, local).index] = mesh.list().corner(cell, 0);
        for (int a = 0; a < mesh.dim(); ++a)
          x[a] += mesh.half_lengths(cell)[a] * (1 + grid.points[at[a]]);
      }
    }
  }

  /// How many grid lines a node lies outside a cell, along each axis.
  Shape steps_outside(Index node, Index cell) const {
    Shape steps{};
    for (int a = 0; a < mesh.dim(); ++a) {
      const double low = mesh.list().corner(cell, 0)[a];
      const double high = low + 2 * mesh.half_lengths(cell)[a];
      std::set<long> lines;
      for (const Point& x : positions) {
        const double own = positions[node][a];
        if ((x[a] > own - 1e-9 && x[a] < low - 1e-9) || (x[a] < own + 1e-9 && x[a] > high + 1e-9))
          lines.insert(std::lround(1e7 * x[a] + 0.123));
      }
      steps[a] = narrow(std::ssize(lines));
    }
    return steps;
  }

  Mesh mesh;
  Space space;
  Discretisation problem;
  std::vector<Point> positions;
  MemoryBudget budget;
};

// On boxes the extended cell's separable matrix is the true one on its tensor grid. The grid's
// edges and corners take no residual, and give no correction.
TEST(Definitions, CellFdmSolvesOnCellsThatAreExtendedByOneLayer) {
  for (const auto& [dim, p] : {std::pair{2, 2}, {2, 5}, {3, 2}}) {
    Nodal nodal(test::scrambled(test::graded(dim, 3), 1), p);
    const Index n = nodal.space.free_size();
    const Dense a = test::assemble_dense(nodal.problem);
    Dense additive = Dense::Zero(n, n);
    Dense restricted = additive;
    Eigen::VectorXd patches = Eigen::VectorXd::Zero(n);
    Eigen::VectorXd cells = patches;
    for (Index cell = 0; cell < nodal.mesh.cells(); ++cell) {
      Indices grid;
      Eigen::VectorXd used = Eigen::VectorXd::Zero(n);
      Eigen::VectorXd own = used;
      for (Index node = 0; node < n; ++node) {
        const Shape steps = nodal.steps_outside(node, cell);
        if (std::ranges::max(steps) <= 1) grid.push_back(node);
        used[node] = steps[0] + steps[1] + steps[2] <= 1 ? 1 : 0;
        own[node] = steps == Shape{} ? 1 : 0;
      }
      Dense solve = Dense::Zero(n, n);
      solve(grid, grid) = test::inverse(a(grid, grid));
      additive += used.asDiagonal() * solve * used.asDiagonal();
      restricted += own.asDiagonal() * solve * used.asDiagonal();
      patches += used;
      cells += own;
    }
    const Eigen::VectorXd roots = patches.cwiseInverse().cwiseSqrt();
    const auto ours = make_cell_fdm({nodal.problem, nodal.budget});
    EXPECT_LT(test::difference(test::to_dense(*ours, n),
                               roots.asDiagonal() * additive * roots.asDiagonal()),
              1e-10);
    EXPECT_LT(test::difference(test::to_dense(*ours->unsymmetric_variant(), n),
                               cells.cwiseInverse().asDiagonal() * restricted),
              1e-10);
  }
}

/// (L L')^-1, where L has no fill on the `pattern` and L L' equals A there.
Dense incomplete_inverse(const Dense& a, const Dense& pattern) {
  Dense l = Dense::Zero(a.rows(), a.rows());
  for (Index j = 0; j < a.rows(); ++j) {
    for (Index i = j; i < a.rows(); ++i) {
      const double rest = a(i, j) - l.row(i).head(j).dot(l.row(j).head(j));
      if (pattern(i, j) != 0) l(i, j) = i == j ? std::sqrt(rest) : rest / l(j, j);
    }
  }
  return test::inverse(l * l.transpose());
}

/// V(1,1) on nodes of a tensor grid, whose lines along each axis are thinned out level by level.
Dense dense_cycle(const Dense& a, const Dense& pattern, const std::vector<Point>& nodes,
                  const std::vector<double>& lines, int dim) {
  Dense smoother = incomplete_inverse(a, pattern);
  if (nodes.size() == 1) return smoother;
  std::vector<double> kept;
  for (std::size_t k = 0; k < lines.size(); k += 2) kept.push_back(lines[k]);
  const auto place = [&](double x) {
    return std::ranges::find_if(kept, [=](double line) { return std::abs(line - x) < 1e-9; });
  };
  std::vector<Point> coarse;
  std::ranges::copy_if(nodes, std::back_inserter(coarse), [&](const Point& x) {
    return std::all_of(x.begin(), x.begin() + dim,
                       [&](double t) { return place(t) != kept.end(); });
  });
  Dense p = Dense::Ones(a.rows(), std::ssize(coarse));
  for (Index k = 0; k < p.size() * dim; ++k) {
    const Index i = k / dim % p.rows();
    const Index j = k / dim / p.rows();
    const double x = nodes[i][k % dim];
    const auto peak = place(coarse[j][k % dim]);
    const double hat = 1 - (x - *peak) / (peak[x < *peak ? -1 : 1] - *peak);
    p(i, j) *= hat < 1e-9 ? 0 : hat;
  }
  const Dense correction =
      p * dense_cycle(p.transpose() * a * p, p.transpose() * pattern * p, coarse, kept, dim) *
      p.transpose();
  const Dense identity = Dense::Identity(a.rows(), a.rows());
  const Dense error =
      (identity - smoother * a) * (identity - correction * a) * (identity - smoother * a);
  return (identity - error) * test::inverse(a);
}

// The one star of a 2^d mesh that has all unknowns. Only the order of elimination is the library's.
TEST(Definitions, FemsemIluIsAVCycleWithIncompleteSmoothing) {
  for (const auto& [dim, p] : {std::pair{2, 4}, {2, 8}, {3, 2}}) {
    Nodal nodal(cartesian_mesh(dim, 2), p);
    const SparseMatrix low = assemble_low_order(nodal.space, nodal.problem.form, nodal.budget);
    const Star star = walk_star(nodal.mesh.topology(), 0, {0, {Frame().axes, (1 << dim) - 1}});
    const auto factoriser =
        make_star_multigrid(nodal.space, star, submatrix_source(nodal.space, low, star));
    Indices order;
    std::vector<Point> nodes;
    for (const StarMode& mode : factoriser->modes())
      nodes.push_back(nodal.positions[order.emplace_back(star.unknown(nodal.space, mode).index)]);
    const Index n = nodal.space.free_size();
    ASSERT_EQ(std::ssize(order), n);

    Vector factor(factoriser->solver().entries);
    factoriser->factorise(factoriser->data(star), factor.data());
    Dense ours(n, n);
    const Index lanes = kernels::lanes();
    for (Index j = 0; j < n; ++j) {
      Vector x(factoriser->solver().rows * lanes + n * lanes);
      x[j * lanes] = 1;
      factoriser->solver().solve(factor.data(), 1, x.data());
      for (Index i = 0; i < n; ++i) ours(i, j) = x[i * lanes];
    }

    Dense pattern = Dense::Zero(n, n);
    for (Index row = 0; row < n; ++row) {
      for (const Index column : low.pattern.line(row)) pattern(row, column) = 1;
    }
    std::vector<double> lines{0};
    for (int k = 0; k < 2 * p; ++k)
      lines.push_back((k < p ? 1 : 3) * 0.25 + lobatto_rule(p + 1).points[k % p + 1] / 4);
    const Dense a = test::to_dense(SparseOperator(low), n);
    EXPECT_LT(test::difference(
                  ours, dense_cycle(a(order, order), pattern(order, order), nodes, lines, dim)),
              1e-10)
        << "d = " << dim << ", p = " << p;
  }
}

TEST(Definitions, ChebyshevSmoothingLeavesItsPolynomialOfTheError) {
  constexpr int steps = 5;
  constexpr double bound = 2;
  const Vector eigenvalues{0.11, 0.5, 1.3, 1.99};
  Vector reciprocals = eigenvalues;
  for (double& value : reciprocals) value = 1 / value;
  const auto a = std::make_shared<InverseDiagonal>(reciprocals);
  const auto identity = std::make_shared<InverseDiagonal>(Vector(4, 1));
  const Dense first = test::to_dense(Chebyshev(a, identity, steps, bound, 20), 4);
  const Dense fourth = test::to_dense(Chebyshev(a, identity, steps, bound), 4);
  for (int k = 0; k < 4; ++k) {
    const double lambda = eigenvalues[k];
    EXPECT_NEAR(1 - first(k, k) * lambda,
                std::cos(steps * std::acos((1.05 - lambda) / 0.95)) /
                    std::cosh(steps * std::acosh(1.05 / 0.95)),
                1e-13);
    const double angle = std::acos(1 - 2 * lambda / bound);
    EXPECT_NEAR(1 - fourth(k, k) * lambda,
                std::sin((steps + 0.5) * angle) / std::sin(angle / 2) / (2 * steps + 1), 1e-13);
  }
  EXPECT_NEAR(estimate_spectral_radius({}, *a, *identity, Vector(4, 1)), 1.99, 0.01);
}

TEST(Definitions, GmresInTheNodalBasisStopsOnTheCommonResidual) {
  for (const auto precision : {Arithmetic::double_precision, Arithmetic::mixed}) {
    Case c{.mesh = "kershaw-linear",
           .degree = 7,
           .solver = {.relaxation = "cell-fdm", .smoothing = 2, .precision = precision}};
    const Record symmetric = run(c);
    c.solver.krylov = Krylov::gmres;
    const Record restricted = run(c);
    ASSERT_EQ(restricted.status, Status::ok) << restricted.message;
    EXPECT_NEAR(*restricted.energy / *symmetric.energy, 1, 1e-8);
    EXPECT_LE(*restricted.relative_residual, 1.1e-8);
    EXPECT_NEAR(
        restricted.residuals.back() / restricted.residuals.front() / *restricted.relative_residual,
        1, 0.2);
  }
}

}  // namespace
}  // namespace fdmstar
