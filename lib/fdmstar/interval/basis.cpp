#include "fdmstar/interval/basis.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <cassert>
#include <cmath>
#include <map>
#include <memory>
#include <mutex>

#include "fdmstar/interval/quadrature.hpp"

namespace fdmstar {
namespace {

using Dense = Eigen::Matrix<Extended, Eigen::Dynamic, Eigen::Dynamic>;

/// sqrt(k + 1/2) P_k has unit norm.
Extended normalisation(int k) { return std::sqrt(k + 0.5L); }

Dense vandermonde(ConstSpan points, int size) {
  Dense values(points.size(), size);
  for (int q = 0; q < values.rows(); ++q) {
    const auto p = legendre_values(size - 1, points[q]);
    for (int k = 0; k < size; ++k) values(q, k) = normalisation(k) * p[k];
  }
  return values;
}

/// P_k' is the sum of (2j + 1) P_j over j = k - 1, k - 3, ...
Dense differentiate(Dense functions, int times) {
  const int size = static_cast<int>(functions.rows());
  Dense derivative = Dense::Zero(size, size);
  for (int k = 1; k < size; ++k) {
    for (int j = k - 1; j >= 0; j -= 2) derivative(j, k) = 2 * normalisation(j) * normalisation(k);
  }
  for (int i = 0; i < times; ++i) functions = derivative * functions;
  return functions;
}

/// The integral of P_j from -1 is (P_{j+1} - P_{j-1}) / (2j + 1).
Dense hierarchical_functions(int p) {
  Dense functions = Dense::Zero(p + 1, p + 1);
  functions(0, 0) = functions(0, p) = functions(1, p) = 0.5L;
  functions(1, 0) = -0.5L;
  for (int j = 1; j < p; ++j) {
    functions(j + 1, j) = 1.0L / (2 * j + 1);
    functions(j - 1, j) = -1.0L / (2 * j + 1);
  }
  for (int k = 0; k <= p; ++k) functions.row(k) /= normalisation(k);
  return functions;
}

Dense fdm_functions(int p) {
  Dense functions = hierarchical_functions(p);
  const Dense slope_at_left =
      vandermonde(std::array{-1.0}, p + 1) * differentiate(Dense::Identity(p + 1, p + 1), 1);
  // Even and odd bubbles are orthogonal in both forms; solving them apart keeps parity exact.
  for (int first = 1; first <= std::min(2, p - 1); ++first) {
    const int count = (p - first + 1) / 2;
    Dense bubbles(p + 1, count);  // scaled to unit stiffness, so only the mass matrix is left
    for (int k = 0; k < count; ++k) {
      bubbles.col(k) = functions.col(first + 2 * k) * normalisation(first + 2 * k);
    }
    const Eigen::SelfAdjointEigenSolver<Dense> eigen(bubbles.transpose() * bubbles);
    const Dense modes = bubbles * eigen.eigenvectors();
    const Dense slopes = slope_at_left * modes;
    for (int k = 0; k < count; ++k) {
      const int from = count - 1 - k;  // the largest mass is the lowest frequency
      functions.col(first + 2 * k) = modes.col(from).normalized() * (slopes(0, from) > 0 ? 1 : -1);
    }
  }
  const Dense interior = functions.middleCols(1, p - 1);
  const Dense projected = interior * Dense(interior.transpose() * functions);
  for (const int end : {0, p}) functions.col(end) -= projected.col(end);
  return functions;
}

Dense fdm_slope_functions(int p) {
  Dense functions = differentiate(fdm_functions(p + 1), 1).topLeftCorner(p + 1, p + 1);
  functions.col(0) = Dense::Identity(p + 1, 1);
  return functions.colwise().normalized();
}

Dense lagrange_functions(const Rule& nodes) {
  return vandermonde(nodes.points, nodes.size()).partialPivLu().inverse();
}

/// Function i is the slope of the polynomial that is 0 up to Lobatto point i, and 1 at the others.
Dense histopolating_functions(int p) {
  Dense functions =
      differentiate(lagrange_functions(lobatto_rule(p + 2)), 1).topRightCorner(p + 1, p + 1);
  for (int i = p - 1; i >= 0; --i) functions.col(i) += functions.col(i + 1);
  return functions;
}

Dense functions_of(BasisKind kind, int p) {
  if (kind == BasisKind::hierarchical) return hierarchical_functions(p);
  if (kind == BasisKind::fdm) return fdm_functions(p);
  if (kind == BasisKind::fdm_slopes) return fdm_slope_functions(p);
  if (kind == BasisKind::histopolating) return histopolating_functions(p);
  return lagrange_functions(kind == BasisKind::gauss ? gauss_rule(p + 1) : lobatto_rule(p + 1));
}

Dense unpack(const std::vector<Extended>& coefficients, int size) {
  return Eigen::Map<const Dense>(coefficients.data(), size, size);
}

/// The inner products of the rows of `a` with the columns of `b`. One that is below rounding,
/// relative to the Cauchy-Schwarz bound, becomes 0.
Matrix rounded_product(const Dense& a, const Dense& b) {
  const Dense product = a * b;
  const Dense bound = a.rowwise().norm() * b.colwise().norm();
  Matrix result(static_cast<int>(a.rows()), static_cast<int>(b.cols()));
  for (int i = 0; i < result.rows(); ++i) {
    for (int j = 0; j < result.cols(); ++j) {
      const bool negligible = std::abs(product(i, j)) < 1e-14L * bound(i, j);
      result(i, j) = negligible ? 0 : static_cast<double>(product(i, j));
    }
  }
  return result;
}

}  // namespace

Basis::Basis(BasisKind kind, int degree) : kind_(kind), degree_(degree) {
  assert(degree > 0 || kind == BasisKind::gauss || kind >= BasisKind::fdm_slopes);
  const Dense functions = functions_of(kind, degree);
  coefficients_.assign(functions.data(), functions.data() + functions.size());
}

const Basis& Basis::get(BasisKind kind, int degree) {
  static std::mutex mutex;
  static std::map<std::pair<BasisKind, int>, std::unique_ptr<Basis>> instances;
  const std::lock_guard lock(mutex);
  auto& instance = instances[{kind, degree}];
  if (!instance) instance = std::make_unique<Basis>(Basis(kind, degree));
  return *instance;
}

Matrix Basis::tabulate(ConstSpan points, int derivative) const {
  return rounded_product(vandermonde(points, size()),
                         differentiate(unpack(coefficients_, size()), derivative));
}

Matrix Basis::integrate(int derivative, const Basis& trial, int trial_derivative) const {
  const Dense tests = differentiate(unpack(coefficients_, size()), derivative);
  const Dense trials = differentiate(unpack(trial.coefficients_, trial.size()), trial_derivative);
  const int common = std::min(size(), trial.size());
  return rounded_product(tests.topRows(common).transpose(), trials.topRows(common));
}

Matrix Basis::expand(const Basis& other, int derivative) const {
  assert(other.degree() - derivative <= degree());
  const Dense inverse = unpack(coefficients_, size()).partialPivLu().inverse();
  const Dense functions = differentiate(unpack(other.coefficients_, other.size()), derivative);
  const int common = std::min(size(), other.size());
  return rounded_product(inverse.leftCols(common), functions.topRows(common));
}

Matrix collocation_derivative(ConstSpan points) {
  const int size = static_cast<int>(points.size());
  const Dense values = vandermonde(points, size);
  return rounded_product(values, differentiate(values.partialPivLu().inverse(), 1));
}

}  // namespace fdmstar
