#include <cmath>
#include <utility>

#include "fdmstar/base/aligned.hpp"
#include "fdmstar/base/vector_ops.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/solve/givens.hpp"
#include "fdmstar/solve/krylov.hpp"

namespace fdmstar {
namespace {

/// Sets z = M v, scales both so that v' z = 1, and returns the norm that v had.
double normalise(const LinearOperator& m, Span v, Span z) {
  m.apply(v, z);
  const double square = dot(v, z);
  if (square < 0)
    throw SolverError("MINRES broke down: the preconditioner is not positive definite");
  if (square == 0) return 0;
  const double length = std::sqrt(square);
  scale(1 / length, v, v);
  scale(1 / length, z, z);
  return length;
}

}  // namespace

// Lanczos in the inner product of M, with the QR factorisation of its tridiagonal matrix updated
// by one rotation a step (Paige and Saunders, 1975).
KrylovResult minres(const LinearOperator& a, const LinearOperator& m, ConstSpan b, Span x,
                    const KrylovOptions& options) {
  Vector v(b.begin(), b.end());
  Vector v_old(b.size());
  Vector z(b.size());
  Vector z_next(b.size());
  Vector w(b.size());
  Vector w_old(b.size());
  Givens rotation;
  Givens rotation_old;
  KrylovResult result;
  fill(x, 0);
  double residual = normalise(m, v, z);
  for (double beta = 0; result.record(std::abs(residual), options);) {
    a.apply(z, z_next);
    const double alpha = dot(z, z_next);
    combine(1, z_next, -beta, v_old);
    combine(-alpha, v, 1, v_old);
    std::swap(v, v_old);

    std::array column{0.0, beta, alpha};
    beta = normalise(m, v, z_next);
    rotation_old.apply(column[0], column[1]);
    rotation.apply(column[1], column[2]);
    rotation_old = std::exchange(rotation, Givens::annihilate(column[2], beta));

    combine(1 / column[2], z, -column[0] / column[2], w_old);
    combine(-column[1] / column[2], w, 1, w_old);
    std::swap(w, w_old);
    combine(rotation.cosine * residual, w, 1, x);
    residual *= -rotation.sine;
    std::swap(z, z_next);
  }
  result.work =
      m.work() + result.iterations() * (a.work() + m.work() + vector_work(a.size(), 17, 23));
  return result;
}

}  // namespace fdmstar
