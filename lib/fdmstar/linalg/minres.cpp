#include <algorithm>
#include <cmath>
#include <utility>

#include "fdmstar/errors.hpp"
#include "fdmstar/linalg/givens.hpp"
#include "fdmstar/linalg/krylov.hpp"
#include "fdmstar/linalg/vector.hpp"
#include "fdmstar/linalg/vector_ops.hpp"

namespace fdmstar {
namespace {

/// Sets z = M v, scales both so that v' z = 1, and returns the norm that v had.
double normalise(const Communicator& communicator, const LinearOperator& m, Span v, Span z) {
  m.apply(v, z);
  const double square = dot(communicator, v, z);
  if (square < 0)
    throw SolverError("MINRES broke down: the preconditioner is not positive definite");
  if (square == 0) return 0;
  const double length = std::sqrt(square);
  scale(1 / length, v, v);
  scale(1 / length, z, z);
  return length;
}

/// The smallest singular value of the upper triangular R whose column j has the entries in rows
/// j - 2, j - 1 and j. Inverse iteration on R' R needs few steps for the accuracy of an estimate.
double smallest_singular_value(const std::vector<std::array<double, 3>>& columns) {
  const Index n = std::ssize(columns);
  std::vector<double> y(n);
  for (Index j = 0; j < n; ++j) y[j] = uniform_noise(j);
  double growth = std::sqrt(local_dot(y, y));
  for (int step = 0; step < 10; ++step) {
    for (Index j = 0; j < n; ++j) {
      y[j] /= growth;
      for (Index k = 1; k <= std::min<Index>(j, 2); ++k) y[j] -= columns[j][2 - k] * y[j - k];
      y[j] /= columns[j][2];
    }
    for (Index j = n - 1; j >= 0; --j) {
      y[j] /= columns[j][2];
      for (Index k = 1; k <= std::min<Index>(j, 2); ++k) y[j - k] -= columns[j][2 - k] * y[j];
    }
    growth = std::sqrt(local_dot(y, y));
  }
  return 1 / std::sqrt(growth);
}

}  // namespace

// Lanczos in the inner product of M, with the QR factorisation of its tridiagonal matrix updated
// by one rotation per step (Paige and Saunders, 1975).
KrylovResult minres(const Communicator& communicator, const LinearOperator& a,
                    const LinearOperator& m, ConstSpan b, Span x, const KrylovOptions& options) {
  auto v = options.workspace.copy_of(b);
  auto v_old = options.workspace.zeros(std::ssize(b));
  auto z = options.workspace.zeros(std::ssize(b));
  auto z_next = options.workspace.zeros(std::ssize(b));
  auto w = options.workspace.zeros(std::ssize(b));
  auto w_old = options.workspace.zeros(std::ssize(b));
  Givens rotation;
  Givens rotation_old;
  KrylovResult result;
  fill(x, 0);
  double residual = normalise(communicator, m, v, z);
  std::vector<std::array<double, 3>> triangle;
  double beta = 0;
  bool more = result.record(residual, options);
  while (more) {
    a.apply(z, z_next);
    const double alpha = dot(communicator, z, z_next);
    axpby(1, z_next, -beta, v_old);
    axpby(-alpha, v, 1, v_old);
    std::swap(v, v_old);

    std::array column{0.0, beta, alpha};
    beta = normalise(communicator, m, v, z_next);
    rotation_old.apply(column[0], column[1]);
    rotation.apply(column[1], column[2]);
    rotation_old = std::exchange(rotation, Givens::annihilate(column[2], beta));
    triangle.push_back(column);

    axpby(1 / column[2], z, -column[0] / column[2], w_old);
    axpby(-column[1] / column[2], w, 1, w_old);
    std::swap(w, w_old);
    axpby(rotation.cosine * residual, w, 1, x);
    residual *= -rotation.sine;
    std::swap(z, z_next);
    more = result.record(std::abs(residual), options);
  }
  if (!triangle.empty()) result.smallest_eigenvalue = smallest_singular_value(triangle);
  result.work =
      m.work() + result.iterations() * (a.work() + m.work() + vector_work(a.size(), 17, 23));
  return result;
}

}  // namespace fdmstar
