#include "fdmstar/solver/error_control.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include "fdmstar/linalg/vector_ops.hpp"

namespace fdmstar {
namespace {

/// The history goes on from where it stopped, at the rate of the new pass.
void append_pass(const KrylovResult& pass, KrylovResult& all) {
  const double factor = all.residuals.back() / pass.residuals.front();
  for (int k = 1; k <= pass.iterations(); ++k) all.residuals.push_back(factor * pass.residuals[k]);
  all.converged = pass.converged;
  all.absorb(pass);
}

double ratio(double part, double whole) { return part == 0 ? 0 : part / whole; }

}  // namespace

ErrorControl::ErrorControl(PreconditionedSystem& system, const RightHandSide& right,
                           MemoryBudget& budget, Profile& profile, const Workspace& workspace,
                           bool many_solves)
    : system_(&system),
      right_(&right),
      budget_(&budget),
      profile_(&profile),
      workspace_(workspace),
      estimator_(system, right, budget, profile, workspace, many_solves),
      fallback_(system.domain(), system.plan()),
      many_solves_(many_solves) {}

Outcome ErrorControl::solve(Span x, bool from_guess, const Monitor& monitor) {
  Iterate it{x, workspace_.zeros(std::ssize(x))};
  Outcome& outcome = it.outcome;
  if (from_guess) it.smallest_eigenvalue = known_eigenvalue_.value_or(1);
  first_pass(it, from_guess, monitor);
  check_first_pass(it);
  refine(it, may_hide_small_eigenvalues() || (from_guess && !known_eigenvalue_), monitor);
  if (outcome.krylov.converged && it.smallest_eigenvalue < known_eigenvalue_.value_or(1))
    known_eigenvalue_ = it.smallest_eigenvalue;
  // A solver that has proved itself does no more set-up.
  if (outcome.krylov.converged && outcome.krylov.iterations() > 0) fallback_.retire();

  const bool rigid = it.sizes.solution == 0 && right_->b_norm() == 0;
  outcome.error_estimate = rigid ? 0 : (it.error + it.sizes.rounding) / it.sizes.solution;
  const bool by_minres = system_->plan().krylov == Krylov::minres && right_->b_norm() > 0;
  outcome.watched_residual =
      by_minres ? ratio(it.preconditioned_residual, it.reference) : outcome.relative_residual;
  return outcome;
}

KrylovResult ErrorControl::timed(Outcome& outcome, const std::function<KrylovResult()>& pass) {
  const Traffic& now = system_->communicator().traffic();
  const Traffic before = now;
  const Profile::Scope solving(*profile_, profile_->region("solve"));
  KrylovResult result = pass();
  outcome.traffic.messages += now.messages - before.messages;
  outcome.traffic.bytes += now.bytes - before.bytes;
  outcome.traffic.reductions += now.reductions - before.reductions;
  return result;
}

/// Returns its share of the residual of zero.
double ErrorControl::update_residual(Iterate& it) {
  system_->matrix().apply(it.x, it.residual);
  axpby(1, right_->b(), -1, it.residual);
  return system_->residual_norm(it.residual) / system_->norm_of(*right_);
}

void ErrorControl::first_pass(Iterate& it, bool from_guess, const Monitor& monitor) {
  const double left = from_guess ? update_residual(it) : 1;
  KrylovResult& all = it.outcome.krylov;
  all = main_pass(it, left < 1 ? std::optional(left) : std::nullopt, monitor);
  while (fallback_.is_due()) {
    switch_method(it);
    double share = update_residual(it);
    if (system_->plan().krylov == Krylov::minres)
      share =
          estimator_.preconditioned_norm(it.residual) / estimator_.preconditioned_norm(right_->b());
    const KrylovResult pass = main_pass(it, share, monitor);
    append_pass(pass, all);
    all.preconditioned_norm = pass.preconditioned_norm;
  }
}

KrylovResult ErrorControl::main_pass(Iterate& it, std::optional<double> left,
                                     const Monitor& monitor) {
  const Plan& plan = system_->plan();
  const int earlier = std::max(0, it.outcome.krylov.iterations());
  KrylovOptions options{std::min(1.0, plan.rtol / left.value_or(1)), plan.max_iterations - earlier};
  options.workspace = workspace_;
  options.monitor = [&](ConstSpan residuals) {
    const int done = narrow(std::ssize(residuals)) - 1;
    const double relative = left.value_or(1) * ratio(residuals.back(), residuals.front());
    it.outcome.stopped_by_monitor =
        monitor && (done > 0 || earlier == 0) && !monitor(earlier + done, relative);
    return !it.outcome.stopped_by_monitor && !calls_for_switch(residuals, options, earlier);
  };
  KrylovResult result = timed(it.outcome, [&] {
    if (!left) return system_->solve(right_->b(), it.x, options);
    auto dx = workspace_.zeros(std::ssize(it.x));
    KrylovResult pass = system_->solve(it.residual, dx, options);
    axpby(1, dx, 1, it.x);
    return pass;
  });
  it.reference = ratio(result.residuals.front(), left.value_or(1));
  it.smallest_eigenvalue = std::min(it.smallest_eigenvalue, result.smallest_eigenvalue);
  return result;
}

bool ErrorControl::calls_for_switch(ConstSpan residuals, const KrylovOptions& options,
                                    int earlier) {
  const bool ends_anyway = residuals.back() <= options.rtol * residuals.front() ||
                           std::ssize(residuals) > options.max_iterations;
  return !ends_anyway &&
         fallback_.calls_for_switch(system_->plan(), residuals, options.rtol, earlier);
}

void ErrorControl::switch_method(Iterate& it) {
  const Profile::Scope phase(*profile_, profile_->region("setup"));
  if (!system_->switch_to(*fallback_.take(), *budget_, *profile_)) return;
  if (system_->plan().method == Method::direct) fallback_.retire();
  // What is known of the spectrum was of the other preconditioner.
  it.smallest_eigenvalue = 1;
  it.outcome.krylov.spectrum.reset();
  known_eigenvalue_.reset();
}

void ErrorControl::check_first_pass(Iterate& it) {
  const KrylovResult& result = it.outcome.krylov;
  it.sizes = estimator_.inspect(it.x, it.residual);
  const double true_residual = system_->residual_norm(it.residual);
  it.outcome.relative_residual = ratio(true_residual, system_->norm_of(*right_));
  // CG's error never grows, so the bound for the iterate before the last holds too. It saves
  // applying M, as long as rounding has not parted the recurrence from the true residual.
  const bool recurrence_holds = true_residual <= 2 * result.residuals.back() &&
                                it.sizes.rounding <= system_->plan().rtol * it.sizes.variation;
  if (many_solves_ && result.preconditioned_norm && recurrence_holds) {
    it.preconditioned_residual = *result.preconditioned_norm;
    it.error = error_bound(it, it.preconditioned_residual);
    if (tolerance_is_met(it) && !may_hide_small_eigenvalues()) return;
  }
  it.preconditioned_residual = estimator_.preconditioned_norm(it.residual);
  it.error = error_bound(it, it.preconditioned_residual);
}

/// If it must `confirm`, it takes one more pass after the tolerance is met.
void ErrorControl::refine(Iterate& it, bool confirm, const Monitor& monitor) {
  // The least that a pass reduces the residual by, the same for a confirmation, and the most.
  constexpr double least_reduction = 0.1;
  constexpr double confirming_reduction = 1e-4;
  constexpr double most_reduction = 1e-8;
  const Plan& plan = system_->plan();
  Outcome& outcome = it.outcome;
  KrylovResult& all = outcome.krylov;
  double last_change = HUGE_VAL;
  while (all.converged && !outcome.stopped_by_monitor && it.preconditioned_residual > 0) {
    const bool met = tolerance_is_met(it);
    if (met && !std::exchange(confirm, false)) return;
    const double goal = std::max(plan.rtol * it.sizes.variation, it.sizes.rounding / 4);
    KrylovOptions options{std::clamp(goal / error_bound(it, it.preconditioned_residual),
                                     most_reduction, met ? confirming_reduction : least_reduction),
                          plan.max_iterations - all.iterations()};
    options.workspace = workspace_;
    options.monitor = [&](ConstSpan residuals) {
      if (residuals.size() == 1) return true;
      const double relative =
          ratio(all.residuals.back() * residuals.back(), it.reference * residuals.front());
      outcome.stopped_by_monitor =
          monitor && !monitor(all.iterations() + narrow(std::ssize(residuals)) - 1, relative);
      return !outcome.stopped_by_monitor && !calls_for_switch(residuals, options, all.iterations());
    };
    auto dx = workspace_.zeros(std::ssize(it.x));
    const KrylovResult pass = timed(outcome, [&] {
      KrylovResult result = system_->correct(estimator_.matrix(), it.residual, dx, options);
      axpby(1, dx, 1, it.x);
      return result;
    });
    append_pass(pass, all);
    it.smallest_eigenvalue = std::min(it.smallest_eigenvalue, pass.smallest_eigenvalue);
    const double change = estimator_.energy_norm(dx);
    const bool switches = fallback_.is_due();
    if (switches) switch_method(it);

    it.sizes = estimator_.inspect(it.x, it.residual);
    outcome.relative_residual =
        ratio(system_->residual_norm(it.residual), system_->norm_of(*right_));
    it.preconditioned_residual = estimator_.preconditioned_norm(it.residual);
    if (switches) {
      it.error = error_bound(it, it.preconditioned_residual);
      all.converged = confirm = true;
      continue;
    }
    // Rounding errors in the residual inflate the bound, but hardly move the solution.
    it.error = std::min(error_bound(it, it.preconditioned_residual),
                        change + error_bound(it, pass.residuals.back()));
    const bool stalled =
        it.preconditioned_residual > 2 * pass.residuals.back() && change >= last_change / 2;
    if (stalled) return;
    last_change = change;
  }
}

bool ErrorControl::tolerance_is_met(const Iterate& it) const {
  return it.error <=
         std::max(error_tolerance(system_->plan().rtol) * it.sizes.variation, it.sizes.rounding);
}

/// The preconditioner follows jumps between cells only for a definite problem, and those inside a
/// cell never. Each leaves small eigenvalues of M A, which a Krylov method finds only once it has
/// removed the rest of the residual.
bool ErrorControl::may_hide_small_eigenvalues() const {
  constexpr double harmless_contrast = 100;
  const Contrast& contrast = system_->domain().contrast;
  return (system_->plan().mixed() ? contrast.overall : contrast.within_a_cell) > harmless_contrast;
}

/// A saddle point defines no norm of its own, so there the eigenvalue enters in full.
double ErrorControl::error_bound(const Iterate& it, double preconditioned_residual) const {
  return ratio(preconditioned_residual, system_->plan().mixed()
                                            ? it.smallest_eigenvalue
                                            : std::sqrt(it.smallest_eigenvalue));
}

}  // namespace fdmstar
