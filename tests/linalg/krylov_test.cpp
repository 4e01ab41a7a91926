#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "fdmstar/errors.hpp"
#include "fdmstar/linalg/diagonal.hpp"
#include "fdmstar/linalg/lanczos.hpp"
#include "fdmstar/linalg/sparse_matrix.hpp"
#include "fdmstar/linalg/sparse_operators.hpp"

namespace fdmstar {
namespace {

constexpr int n = 50;

SparseOperator tridiagonal(double below, double diagonal, double above) {
  std::vector<SparseEntry> entries;
  std::vector<double> values;
  for (int i = 0; i < n; ++i) {
    for (int j = std::max(0, i - 1); j < std::min(n, i + 2); ++j) {
      entries.push_back({i, j});
      values.push_back(std::array{below, diagonal, above}[j - i + 1]);
    }
  }
  return SparseOperator(make_matrix(n, entries, values));
}

Vector noise(double offset) {
  Vector x(n);
  for (int i = 0; i < n; ++i) x[i] = offset + uniform_noise(i);
  return x;
}

/// Solves for a known solution, with a preconditioner that is not a multiple of the identity.
template <class Method>
KrylovResult expect_solution(Method method, const LinearOperator& a) {
  const Vector expected = noise(0);
  Vector b(n);
  a.apply(expected, b);
  Vector x(n, 5);
  KrylovResult result = method({}, a, InverseDiagonal(noise(3)), b, x, {1e-13, 5000});
  EXPECT_TRUE(result.converged);
  for (int i = 0; i < n; ++i) EXPECT_NEAR(x[i], expected[i], 1e-8);
  return result;
}

TEST(Krylov, EachMethodSolvesItsKindOfSystem) {
  expect_solution(cg, tridiagonal(-1, 2, -1));
  expect_solution(minres, tridiagonal(-1, 0.7, -1));
  EXPECT_GT(expect_solution(gmres, tridiagonal(-1.5, 2.1, -0.5)).iterations(), gmres_restart);
}

TEST(Krylov, ReportsTheNormOfTheTrueResidualWhenStoppedEarly) {
  const SparseOperator a = tridiagonal(-1, 2, -1);
  const InverseDiagonal m(noise(3));
  const Vector b = noise(0);
  for (const auto method : {cg, minres, gmres}) {
    Vector x(n);
    Vector r(n);
    Vector z(n);
    const KrylovResult result = method({}, a, m, b, x, {1e-12, 35});
    EXPECT_FALSE(result.converged);
    EXPECT_EQ(result.iterations(), 35);
    a.apply(x, r);
    axpby(1, b, -1, r);
    m.apply(r, z);
    EXPECT_NEAR(result.residuals.back(),
                method == minres ? std::sqrt(local_dot(r, z)) : local_norm(r), 1e-9);
  }
}

TEST(Krylov, AZeroLoadTakesNoIterations) {
  for (const auto method : {cg, minres, gmres}) {
    Vector x(n, 1);
    const KrylovResult result =
        method({}, tridiagonal(-1, 2, -1), InverseDiagonal(noise(3)), Vector(n), x, {});
    EXPECT_TRUE(result.converged);
    EXPECT_EQ(result.iterations(), 0);
    EXPECT_EQ(local_norm(x), 0);
  }
}

TEST(Gmres, ReachesItsToleranceWithAPreconditionerInSinglePrecision) {
  struct Rounding : LinearOperator {
    Index size() const override { return n; }
    void apply(ConstSpan x, Span y) const override {
      std::transform(x.begin(), x.end(), y.begin(), [](double v) { return static_cast<float>(v); });
    }
    Work work() const override { return {}; }
    Description describe() const override { return {}; }
  };
  const SparseOperator a = tridiagonal(-1, 8, -1);
  const Vector b = noise(0);
  Vector x(n);
  Vector r(n);
  EXPECT_TRUE(gmres({}, a, Rounding(), b, x, {1e-12, 100}).converged);
  a.apply(x, r);
  EXPECT_LT(axpy_norm({}, -1, b, r), 1.1e-12 * local_norm(b));
}

TEST(Cg, ReportsAnIndefiniteOperator) {
  Vector x(n);
  EXPECT_THROW(cg({}, tridiagonal(-1, 0.7, -1), InverseDiagonal(noise(3)), noise(0), x, {}),
               SolverError);
}

TEST(Lanczos, FindsTheEndsOfTheLaplaciansSpectrum) {
  const Spectrum found =
      estimate_spectrum({}, tridiagonal(-1, 2, -1), InverseDiagonal(Vector(n, 2)), noise(0), n);
  EXPECT_NEAR(found.smallest, 1 - std::cos(std::numbers::pi / (n + 1)), 1e-10);
  EXPECT_NEAR(found.largest, 1 + std::cos(std::numbers::pi / (n + 1)), 1e-10);
}

}  // namespace
}  // namespace fdmstar
