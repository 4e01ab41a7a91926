#include <gtest/gtest.h>

#include "fdmstar/interval/quadrature.hpp"
#include "fdmstar/kernels/contract.hpp"
#include "fdmstar/kernels/operators/gradient.hpp"
#include "fdmstar/linalg/vector.hpp"
#include "fdmstar/linalg/vector_ops.hpp"

namespace fdmstar::kernels {
namespace {

Vector noise(Index size, std::uint64_t seed) {
  Vector x(size);
  for (Index i = 0; i < size; ++i) x[i] = uniform_noise((seed << 32) + i);
  return x;
}

/// A Kronecker product on a batch, one axis at a time, in plain loops.
Vector plain_product(const std::vector<Matrix>& factors, Vector x) {
  Index inner = lanes();
  for (const Matrix& m : factors) {
    Vector y(x.size() / m.cols() * m.rows());
    for (Index k = 0; k < std::ssize(y); ++k) {
      const auto row = static_cast<int>(k / inner % m.rows());
      for (int col = 0; col < m.cols(); ++col) {
        y[k] += m(row, col) * x[(k / (inner * m.rows()) * m.cols() + col) * inner + k % inner];
      }
    }
    inner *= m.rows();
    x = y;
  }
  return x;
}

double distance(ConstSpan found, Vector expected) {
  const double size = local_norm(expected);
  axpby(-1, found, 1, expected);
  return local_norm(expected) / size;
}

/// Checks the gradient against plain products, and its transpose by (G' g) . u = g . (G u).
void check_gradient(const Basis& basis, const Rule& rule, int dim, SweepPath path) {
  SCOPED_TRACE(testing::Message() << "p = " << basis.degree() << ", q = " << rule.size()
                                  << ", d = " << dim);
  const SweepTables tables(basis, rule.points);
  const Sweeps sweeps = select_sweeps(tables, path);
  Vector workspace(Gradient<>::workspace_size(tables, dim));
  const Gradient gradient(tables, sweeps, dim, workspace.data());
  const Vector u = noise(Index{power(basis.size(), dim)} * lanes(), 1);
  const Index plane = Index{power(rule.size(), 2)} * lanes();
  std::vector<Vector> found(dim);
  double pairing = 0;
  gradient.evaluate(u.data());
  for (int k = 0; k < gradient.planes(); ++k) {
    std::array<double*, 3> derivatives{};
    gradient.open_plane(k);
    gradient.locate(k, derivatives.data());
    for (int a = 0; a < dim; ++a) {
      const Span on_plane(derivatives[a], plane);
      found[a].insert(found[a].end(), on_plane.begin(), on_plane.end());
      const Vector test = noise(plane, 2 + 3 * k + a);
      pairing += local_dot(test, on_plane);
      copy(test, on_plane);
    }
    gradient.close_plane(k);
  }
  Vector v(u.size());
  gradient.integrate(v.data());
  EXPECT_NEAR(local_dot(u, v), pairing, 1e-13 * local_norm(v));
  for (int a = 0; a < dim; ++a) {
    std::vector<Matrix> factors(dim, basis.tabulate(rule.points));
    factors[a] = basis.tabulate(rule.points, 1);
    EXPECT_LT(distance(found[a], plain_product(factors, u)), 1e-12);
  }
}

TEST(Sweeps, EqualPlainProductsAtEveryDegree) {
  for (const int p : {1, 2, 3, 4, 5, 6, 7, 8, 9, 11, 15, 18, 31, 63}) {
    for (const Rule& rule :
         {gauss_rule(p + 2), lobatto_rule(3 * (p + 1) / 2), lobatto_rule(p + 1)}) {
      for (int dim = 2; dim <= (p > 15 ? 2 : 3); ++dim) {
        check_gradient(Basis::get(BasisKind::fdm, p), rule, dim, SweepPath::fastest);
        check_gradient(Basis::get(BasisKind::lobatto, p), rule, dim, SweepPath::fastest);
        if (p < 9) check_gradient(Basis::get(BasisKind::fdm, p), rule, dim, SweepPath::general);
      }
    }
  }
}

TEST(Sweeps, TheDegreesOfThePaperHaveFixedSizes) {
  for (const int p : {3, 7, 11, 15}) {
    for (const Rule& rule : {gauss_rule(p + 2), lobatto_rule(3 * (p + 1) / 2)}) {
      const SweepTables tables(Basis::get(BasisKind::fdm, p), rule.points);
      EXPECT_TRUE(select_sweeps(tables).fixed_size);
      EXPECT_FALSE(select_sweeps(tables, SweepPath::general).fixed_size);
    }
  }
}

TEST(TensorProduct, EqualsPlainProductsWithSparseRectangularFactors) {
  std::array<Matrix, 3> factors{Matrix(5, 3), Matrix(2, 7), Matrix(9, 4)};
  int key = 0;
  for (Matrix& m : factors) {
    for (int k = m.cols(); k < m.rows() * m.cols(); ++k) {  // the first row stays empty
      m(k / m.cols(), k % m.cols()) = std::max(0.0, uniform_noise(++key) + 0.5);
    }
  }
  for (const int dim : {2, 3}) {
    const TensorProduct product(dim, factors);
    const Vector x = noise(Index{volume(product.in_shape())} * lanes(), 1);
    Vector expected = plain_product({factors.begin(), factors.begin() + dim}, x);
    Vector y = noise(std::ssize(expected), 2);
    Vector workspace(product.workspace_size());
    product.apply(x.data(), y.data(), workspace.data());
    EXPECT_LT(distance(y, expected), 1e-15);
    const Vector weights = noise(lanes(), 3);
    product.apply(x.data(), y.data(), workspace.data(), weights.data());
    for (std::size_t k = 0; k < y.size(); ++k) expected[k] *= 1 + weights[k % lanes()];
    EXPECT_LT(distance(y, expected), 1e-15);
  }
}

}  // namespace
}  // namespace fdmstar::kernels
