#include "fdmstar/solver/error_control.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "fdmstar/forms/energy.hpp"
#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/parallel/vector_ranges.hpp"

namespace fdmstar {
namespace {

constexpr double epsilon = std::numeric_limits<double>::epsilon();

/// The history goes on from where it stopped, at the rate of the new pass.
void append_pass(const KrylovResult& pass, KrylovResult& all) {
  const double factor = all.residuals.back() / pass.residuals.front();
  for (int k = 1; k <= pass.iterations(); ++k) all.residuals.push_back(factor * pass.residuals[k]);
  all.converged = pass.converged;
  all.work = all.work + pass.work;
  if (!all.spectrum || !pass.spectrum) return;
  all.spectrum = {std::min(all.spectrum->smallest, pass.spectrum->smallest),
                  std::max(all.spectrum->largest, pass.spectrum->largest)};
}

double ratio(double part, double whole) { return part == 0 ? 0 : part / whole; }

}  // namespace

double error_tolerance(double rtol) { return std::min(100 * rtol, std::sqrt(rtol)); }

Outcome ErrorControl::solve(Span x, const Timed& timed) {
  const Case& settings = solver_->settings();
  Outcome outcome;
  outcome.residual.resize(x.size());
  KrylovResult& all = outcome.krylov;
  timed([&] { all = solver_->solve(right_->b(), x); });
  smallest_eigenvalue_ = std::min(smallest_eigenvalue_, all.smallest_eigenvalue);

  Sizes sizes = inspect(x, outcome.residual);
  double residual = preconditioned_norm(outcome.residual);
  double error = error_bound(residual);
  double last_change = HUGE_VAL;
  bool unconfirmed = may_hide_small_eigenvalues() && residual > 0;
  while (all.converged) {
    const bool met =
        error <= std::max(error_tolerance(settings.rtol) * sizes.variation, sizes.rounding);
    if (met && !std::exchange(unconfirmed, false)) break;
    const double goal = std::max(settings.rtol * sizes.variation, sizes.rounding / 4);
    const double least_reduction = met ? 1e-4 : 0.1;
    const KrylovOptions options{std::clamp(goal / error_bound(residual), 1e-8, least_reduction),
                                settings.max_iterations - all.iterations()};
    const LinearOperator& system = accurate_system_ ? *accurate_system_ : solver_->system();
    Vector dx(x.size());
    KrylovResult pass;
    timed([&] {
      pass = solver_->correct(system, outcome.residual, dx, options);
      combine(1, dx, 1, x);
    });
    append_pass(pass, all);
    smallest_eigenvalue_ = std::min(smallest_eigenvalue_, pass.smallest_eigenvalue);
    const double change =
        std::sqrt(solver_->displacement_energy(dx) + solver_->pressure_energy(dx));
    dx = Vector();

    sizes = inspect(x, outcome.residual);
    residual = preconditioned_norm(outcome.residual);
    // Rounding errors in the residual inflate the bound, but hardly move the solution.
    error = std::min(error_bound(residual), change + error_bound(pass.residuals.back()));
    const bool stalled = residual > 2 * pass.residuals.back() && change >= last_change / 2;
    if (stalled) break;
    last_change = change;
  }

  const bool rigid = sizes.solution == 0 && norm(right_->b()) == 0;
  outcome.error_estimate = rigid ? 0 : (error + sizes.rounding) / sizes.solution;
  outcome.preconditioned_residual = residual;
  return outcome;
}

ErrorControl::Sizes ErrorControl::inspect(ConstSpan x, Span residual) {
  const Discretisation& problem = solver_->discretisation();
  Vector u(x.begin(), x.end());
  right_->add_lifting(u);
  const bool homogeneous = !right_->has_lifting() && solver_->pressure_space() == nullptr;
  const double variation = std::sqrt(homogeneous ? std::abs(dot(right_->b(), x)) : energy(u));
  double noise = energy_of_noise(u);

  // An operator made of rounded matrices does not map rigid motions to exactly 0. That error acts
  // like a load, and its effect grows with the square of |u| over the strain.
  double from_matrices = 0;
  if (!accurate_system_ && (problem.separable() || !problem.space.element().continuous())) {
    from_matrices = ratio(epsilon * noise, variation);
    if (from_matrices > error_tolerance(solver_->settings().rtol) * variation &&
        from_matrices > 100 * epsilon * std::sqrt(noise))
      accurate_system_ = solver_->make_system_by_quadrature(*budget_, *profile_);
    if (accurate_system_) from_matrices = 0;
  }
  right_->residual(accurate_system_ ? *accurate_system_ : solver_->system(), u, residual);

  double solution = variation;
  if (right_->has_offset()) {
    right_->add_offset(u);
    noise = std::max(noise, energy_of_noise(u));
    if (!problem.form.reaction.is(0)) solution = std::sqrt(energy(u));
  }
  return {solution, std::min(solution, variation),
          from_matrices + 4 * epsilon * (std::sqrt(noise) + solution)};
}

/// The preconditioner follows jumps between cells only for a definite problem, and those inside a
/// cell never. Each leaves small eigenvalues of M A, which a Krylov method finds only once it has
/// removed the rest of the residual.
bool ErrorControl::may_hide_small_eigenvalues() const {
  const Contrast& contrast = solver_->domain().contrast;
  return (solver_->pressure_space() == nullptr ? contrast.within_a_cell : contrast.overall) > 100;
}

double ErrorControl::energy(ConstSpan u) const {
  const Discretisation& problem = solver_->discretisation();
  return solver_->pressure_energy(u) + (right_->has_lifting() || right_->has_offset()
                                            ? strain_energy(problem, u.first(problem.space.size()))
                                            : solver_->displacement_energy(u));
}

/// The energy of u times random factors of size 1, which is about the sum of A_ii u_i^2.
double ErrorControl::energy_of_noise(ConstSpan u) const {
  const Space& space = solver_->space();
  Vector noise(space.size());
  vector_ranges(space.owned_size(), [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) noise[i] = std::copysign(u[i], uniform_noise(i));
  });
  return solver_->displacement_energy(noise);
}

double ErrorControl::preconditioned_norm(ConstSpan r) const {
  Vector z(r.size());
  solver_->symmetric_preconditioner().apply(r, z);
  return std::sqrt(std::abs(dot(r, z)));
}

/// A saddle point defines no norm of its own, so there the eigenvalue enters in full.
double ErrorControl::error_bound(double preconditioned_residual) const {
  const bool definite = solver_->pressure_space() == nullptr;
  return ratio(preconditioned_residual,
               definite ? std::sqrt(smallest_eigenvalue_) : smallest_eigenvalue_);
}

}  // namespace fdmstar
