#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "fdmstar/interval/basis.hpp"
#include "fdmstar/interval/quadrature.hpp"

namespace fdmstar {
namespace {

double monomial_error(const Rule& rule, int degree) {
  double sum = 0;
  for (int q = 0; q < rule.size(); ++q) sum += rule.weights[q] * std::pow(rule.points[q], degree);
  return std::abs(sum - (degree % 2 == 0 ? 2.0 / (degree + 1) : 0));
}

/// A mass or stiffness matrix by quadrature of the tabulated functions.
Matrix by_quadrature(const Basis& basis, int derivative) {
  const Rule rule = gauss_rule(basis.size() + 1);
  const Matrix table = basis.tabulate(rule.points, derivative);
  Matrix weights(rule.size(), rule.size());
  for (int q = 0; q < rule.size(); ++q) weights(q, q) = rule.weights[q];
  return transpose(table) * weights * table;
}

TEST(Quadrature, IsExactToItsDegreeAndNoFurther) {
  for (int n = 2; n <= 96; ++n) {
    const Rule gauss = gauss_rule(n);
    const Rule lobatto = lobatto_rule(n);
    for (int degree = 0; degree < 2 * n; ++degree) {
      EXPECT_LT(monomial_error(gauss, degree), 2e-15);
      if (degree < 2 * n - 2) {
        EXPECT_LT(monomial_error(lobatto, degree), 2e-15);
      }
    }
    EXPECT_EQ(lobatto_rule(n).points.front(), -1);
  }
  EXPECT_GT(monomial_error(gauss_rule(5), 10), 1e-4);
  EXPECT_GT(monomial_error(lobatto_rule(5), 8), 1e-4);
}

class AtDegree : public testing::TestWithParam<int> {};
INSTANTIATE_TEST_SUITE_P(Basis, AtDegree, testing::Values(1, 2, 3, 4, 7, 16, 31, 62, 63));

TEST_P(AtDegree, FdmModesDiagonaliseBothForms) {
  const int p = GetParam();
  const Basis& basis = Basis::get(BasisKind::fdm, p);
  const Matrix mass = by_quadrature(basis, 0);
  const Matrix stiffness = by_quadrature(basis, 1);
  const Matrix exact_mass = basis.mass();
  const Matrix exact_stiffness = basis.stiffness();
  for (int i = 0; i <= p; ++i) {
    for (int j = 0; j <= p; ++j) {
      EXPECT_NEAR(exact_mass(i, j), mass(i, j), 2e-14);
      EXPECT_NEAR(exact_stiffness(i, j), stiffness(i, j),
                  2e-13 * std::sqrt(stiffness(i, i) * stiffness(j, j)));
      if (i % p == 0) continue;
      EXPECT_EQ(exact_mass(i, j), i == j ? 1 : 0);
      EXPECT_EQ(exact_stiffness(i, j) != 0, i == j || j % p == 0);
    }
  }
}

TEST_P(AtDegree, OnlyTheEndModesReachTheEnds) {
  const int p = GetParam();
  for (const BasisKind kind : {BasisKind::fdm, BasisKind::hierarchical, BasisKind::lobatto}) {
    const Matrix ends = Basis::get(kind, p).tabulate(std::array{-1.0, 1.0});
    for (int j = 0; j <= p; ++j) {
      EXPECT_NEAR(ends(0, j), j == 0 ? 1 : 0, 1e-15);
      EXPECT_NEAR(ends(1, j), j == p ? 1 : 0, 1e-15);
    }
  }
}

TEST_P(AtDegree, ReflectionSaysWhatMirroringDoes) {
  for (const BasisKind kind :
       {BasisKind::fdm, BasisKind::hierarchical, BasisKind::lobatto, BasisKind::gauss}) {
    const Basis& basis = Basis::get(kind, GetParam());
    const Matrix values = basis.tabulate(std::array{0.37, -0.37});
    for (int j = 0; j < basis.size(); ++j) {
      EXPECT_NEAR(values(1, j), basis.reflect(j).sign * values(0, basis.reflect(j).index), 1e-14);
    }
  }
}

TEST_P(AtDegree, LobattoFunctionsInterpolateAPolynomialAndItsSlope) {
  const int p = GetParam();
  const Rule nodes = lobatto_rule(p + 1);
  const Basis& basis = Basis::get(BasisKind::lobatto, p);
  Matrix nodal(p + 1, 1);
  for (int j = 0; j <= p; ++j) nodal(j, 0) = std::cos(p * std::acos(nodes.points[j]));
  const double angle = 1.1;
  const std::array x{std::cos(angle)};
  EXPECT_NEAR((basis.tabulate(x) * nodal)(0, 0), std::cos(p * angle), 1e-13);
  EXPECT_NEAR((basis.tabulate(x, 1) * nodal)(0, 0), p * std::sin(p * angle) / std::sin(angle),
              1e-11);
  const Basis& fdm = Basis::get(BasisKind::fdm, p);
  EXPECT_NEAR((fdm.tabulate(x) * fdm.expand(basis) * nodal)(0, 0), std::cos(p * angle), 1e-13);
}

TEST(Basis, LowFdmModesAreSines) {
  const Basis& basis = Basis::get(BasisKind::fdm, 63);
  const Matrix values = basis.tabulate(std::array{0.3});
  const Matrix stiffness = basis.stiffness();
  for (int j = 1; j <= 12; ++j) {
    const double frequency = j * std::numbers::pi / 2;
    EXPECT_NEAR(values(0, j), std::sin(frequency * 1.3), 1e-13);
    EXPECT_NEAR(stiffness(j, j) / (frequency * frequency), 1, 1e-14);
  }
}

TEST(Basis, HierarchicalBubblesHaveADiagonalStiffnessAndABandedMass) {
  const Basis& basis = Basis::get(BasisKind::hierarchical, 9);
  const Matrix stiffness = basis.stiffness();
  const Matrix mass = basis.mass();
  for (int i = 1; i < 9; ++i) {
    for (int j = 1; j < 9; ++j) {
      EXPECT_DOUBLE_EQ(stiffness(i, j), i == j ? 2.0 / (2 * i + 1) : 0);
      EXPECT_EQ(mass(i, j) != 0, i == j || std::abs(i - j) == 2);
    }
  }
}

}  // namespace
}  // namespace fdmstar
