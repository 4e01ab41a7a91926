#include <cmath>

#include "fdmstar/errors.hpp"
#include "fdmstar/linalg/krylov.hpp"
#include "fdmstar/linalg/lanczos.hpp"
#include "fdmstar/linalg/vector.hpp"
#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/parallel/vector_ranges.hpp"

namespace fdmstar {
namespace {

/// x += alpha p, then p = z + beta p.
void advance(double alpha, Span x, ConstSpan z, double beta, Span p) {
  vector_ranges(std::ssize(x), [=](Index begin, Index end) {
    const double step = alpha;
    const double kept = beta;
#pragma omp simd
    for (Index i = begin; i < end; ++i) {
      x[i] += step * p[i];
      p[i] = z[i] + kept * p[i];
    }
  });
}

}  // namespace

bool KrylovResult::record(double norm, const KrylovOptions& options) {
  if (!std::isfinite(norm)) throw SolverError("the residual is not finite");
  residuals.push_back(norm);
  converged = norm <= options.rtol * residuals.front();
  const bool allowed = !options.monitor || options.monitor(residuals);
  return allowed && !converged && iterations() < options.max_iterations;
}

KrylovResult cg(const Communicator& communicator, const LinearOperator& a, const LinearOperator& m,
                ConstSpan b, Span x, const KrylovOptions& options) {
  auto r = options.workspace.copy_of(b);
  auto p = options.workspace.zeros(std::ssize(b));
  auto z = options.workspace.zeros(std::ssize(b));  // M r, then A p
  std::vector<double> alphas;
  std::vector<double> betas;
  KrylovResult result;
  fill(x, 0);
  double length = norm(communicator, r);
  double rho = 0;  // r' M r
  const auto precondition = [&] {
    m.apply(r, z);
    rho = dot(communicator, r, z);
    if (rho <= 0 && length > 0)
      throw SolverError("CG broke down: the preconditioner is not positive definite");
  };
  while (true) {
    const double previous = rho;
    if (options.preconditioned_norm) precondition();
    const double watched =
        options.preconditioned_norm ? std::sqrt(rho) : (options.norm ? options.norm(r) : length);
    if (!result.record(watched, options)) break;
    if (!options.preconditioned_norm) precondition();
    betas.push_back(previous == 0 ? 0 : rho / previous);
    // x takes its last step now, while p is loaded anyway.
    advance(alphas.empty() ? 0 : alphas.back(), x, z, betas.back(), p);
    a.apply(p, z);
    const double curvature = dot(communicator, p, z);
    if (curvature <= 0) throw SolverError("CG broke down: the operator is not positive definite");
    alphas.push_back(rho / curvature);
    length = axpy_norm(communicator, -alphas.back(), z, r);
  }
  if (!alphas.empty()) {
    axpby(alphas.back(), p, 1, x);
    result.preconditioned_norm = std::sqrt(rho);
    result.spectrum = ritz_values(alphas, betas);
    result.smallest_eigenvalue = std::abs(result.spectrum->smallest);
  }
  result.work = result.iterations() * (a.work() + m.work() + vector_work(a.size(), 12, 12));
  return result;
}

}  // namespace fdmstar
