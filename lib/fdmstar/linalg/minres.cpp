#include <algorithm>
#include <cmath>
#include <utility>

#include "fdmstar/errors.hpp"
#include "fdmstar/linalg/givens.hpp"
#include "fdmstar/linalg/krylov_methods.hpp"
#include "fdmstar/linalg/vector.hpp"
#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/parallel/vector_ranges.hpp"

namespace fdmstar {
namespace {

/// Sets z = M v, and returns sqrt(v' z).
template <class T>
double precondition(const LinearSystem& system, ConstSpanOf<T> v, SpanOf<T> z) {
  system.m.apply(v, z);
  const double square = dot(system.communicator, v, z);
  if (square < 0)
    throw SolverError("MINRES broke down: the preconditioner is not positive definite");
  return std::sqrt(square);
}

/// y = a u + b v + c y, and then x += step y unless x is empty.
template <class T>
void recur(double a, ConstSpanOf<T> u, double b, ConstSpanOf<T> v, double c, SpanOf<T> y,
           double step = 0, SpanOf<T> x = {}) {
  vector_ranges(std::ssize(y), [&](Index begin, Index end) {
    const auto [of_u, of_v, of_y, of_new] = std::array{T(a), T(b), T(c), T(step)};
    for (Index first = begin; first < end; first += vector_block) {
      const Index last = std::min(end, first + vector_block);
      for (Index i = first; i < last; ++i) y[i] = of_u * u[i] + of_v * v[i] + of_y * y[i];
      for (Index i = first; i < (x.empty() ? first : last); ++i) x[i] += of_new * y[i];
    }
  });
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
template <class T>
KrylovResult minres_in(const LinearSystem& system, std::span<const T> b, std::span<T> x,
                       const KrylovOptions& options) {
  const auto& [communicator, a, m] = system;
  const WorkspaceOf<T>& workspace = options.workspace.of<T>();
  auto v = workspace.copy_of(b);
  auto v_old = workspace.zeros(std::ssize(b));
  auto z = workspace.zeros(std::ssize(b));
  auto z_next = workspace.zeros(std::ssize(b));
  auto w = workspace.zeros(std::ssize(b));
  auto w_old = workspace.zeros(std::ssize(b));
  Givens rotation;
  Givens rotation_old;
  KrylovResult result;
  fill(x, 0);
  // The Lanczos vectors are v / length and z / length, and are never stored in that form.
  double length = precondition<T>(system, v, z);
  double length_old = 1;
  double residual = length;
  std::vector<std::array<double, 3>> triangle;
  double beta = 0;
  bool more = result.record(residual, options);
  while (more) {
    a.apply(z, z_next);
    const double alpha = dot(communicator, z, z_next) / length / length;
    recur<T>(1 / length, z_next, -alpha / length, v, -beta / length_old, v_old);
    std::swap(v, v_old);

    std::array column{0.0, beta, alpha};
    beta = precondition<T>(system, v, z_next);
    length_old = std::exchange(length, beta);
    rotation_old.apply(column[0], column[1]);
    rotation.apply(column[1], column[2]);
    rotation_old = std::exchange(rotation, Givens::annihilate(column[2], beta));
    triangle.push_back(column);

    recur<T>(1 / (column[2] * length_old), z, -column[1] / column[2], w, -column[0] / column[2],
             w_old, rotation.cosine * residual, x);
    std::swap(w, w_old);
    residual *= -rotation.sine;
    std::swap(z, z_next);
    more = result.record(std::abs(residual), options);
  }
  if (!triangle.empty()) result.smallest_eigenvalue = smallest_singular_value(triangle);
  result.work = m.work_in<T>() + result.iterations() * (a.work_in<T>() + m.work_in<T>() +
                                                        vector_work<T>(a.size(), 16, 14));
  return result;
}

template KrylovResult minres_in(const LinearSystem&, ConstSpan, Span, const KrylovOptions&);
template KrylovResult minres_in(const LinearSystem&, ConstSingleSpan, SingleSpan,
                                const KrylovOptions&);

}  // namespace fdmstar
