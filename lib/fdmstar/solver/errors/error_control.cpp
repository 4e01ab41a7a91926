#include "fdmstar/solver/errors/error_control.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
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

bool may_go_on(const Outcome& outcome) {
  return outcome.krylov.converged && !outcome.stopped_by_monitor;
}

/// In a channel of width w, a pressure that varies slowly along it has the eigenvalue
/// (pi w / L)^2 / 12, which a short solve does not find. It is 1 where there is no such channel.
double eigenvalue_of_channel(const Domain& domain) {
  constexpr double least_confinement = 3;
  constexpr double most_contrast = 100;  // beyond it, a confirming pass follows anyway
  const double confinement = domain.support.confinement;
  if (confinement < least_confinement) return 1;
  return std::pow(std::numbers::pi / (2 * confinement), 2) / 12 /
         std::min(domain.contrast.overall, most_contrast);
}

/// What a pass reduces the residual by to confirm an estimate, and at the most.
constexpr double confirming_reduction = 1e-4;
constexpr double most_reduction = 1e-8;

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
  it.smallest_eigenvalue =
      std::min(it.smallest_eigenvalue, eigenvalue_of_channel(system_->domain()));
  right_->centre_pressure(x);
  check_first_pass(it);
  refine(it, may_hide_small_eigenvalues() || (from_guess && !known_eigenvalue_), monitor);
  check_outputs(it, monitor);
  if (outcome.krylov.converged && it.smallest_eigenvalue < known_eigenvalue_.value_or(1))
    known_eigenvalue_ = it.smallest_eigenvalue;
  // A solver that has proved itself does no more set-up.
  if (outcome.krylov.converged && outcome.krylov.iterations() > 0) fallback_.retire();

  const bool by_minres = system_->plan().krylov == Krylov::minres && right_->b_norm() > 0;
  outcome.watched_residual =
      by_minres ? ratio(it.preconditioned_residual, it.reference) : outcome.relative_residual;
  return outcome;
}

Outcome ErrorControl::resume(Span x, const Outcome& earlier, const Monitor& monitor) {
  Iterate it{x, workspace_.zeros(std::ssize(x)), earlier};
  it.reference = earlier.krylov.residuals.front();
  it.smallest_eigenvalue = known_eigenvalue_.value_or(1);
  it.outcome.worst_output.clear();
  reinspect(it);
  refine(it, true, monitor);
  check_outputs(it, monitor);
  it.outcome.watched_residual = std::min(earlier.watched_residual, it.outcome.relative_residual);
  return it.outcome;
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
  it.smallest_eigenvalue = eigenvalue_of_channel(system_->domain());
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
  // The least that a pass reduces the residual by.
  constexpr double least_reduction = 0.1;
  double last_change = HUGE_VAL;
  while (may_go_on(it.outcome) && it.preconditioned_residual > 0) {
    const bool met = tolerance_is_met(it);
    if (met && !std::exchange(confirm, false)) return;
    const double goal = std::max(system_->plan().rtol * it.sizes.variation, it.sizes.rounding / 4);
    const double reduction =
        std::clamp(goal / error_bound(it, it.preconditioned_residual), most_reduction,
                   met ? confirming_reduction : least_reduction);
    const double known_eigenvalue = it.smallest_eigenvalue;
    const Correction pass = correct(it, reduction, monitor);
    if (pass.switched) {
      confirm = true;
      continue;
    }
    // A long pass that finds no smaller eigenvalue confirms as well as one that is made for that.
    if (reduction <= 10 * confirming_reduction && it.smallest_eigenvalue > known_eigenvalue / 2)
      confirm = false;
    if (pass.hit_rounding && pass.change >= last_change / 2) return;
    last_change = pass.change;
  }
}

/// One pass of iterative refinement, which reduces sqrt(r' M r) by that factor.
ErrorControl::Correction ErrorControl::correct(Iterate& it, double reduction,
                                               const Monitor& monitor) {
  Outcome& outcome = it.outcome;
  KrylovResult& all = outcome.krylov;
  KrylovOptions options{reduction, system_->plan().max_iterations - all.iterations()};
  options.workspace = workspace_;
  options.monitor = [&](ConstSpan residuals) {
    if (residuals.size() == 1) return true;
    const double relative =
        ratio(all.residuals.back() * residuals.back(), it.reference * residuals.front());
    outcome.stopped_by_monitor =
        monitor && !monitor(all.iterations() + narrow(std::ssize(residuals)) - 1, relative);
    return !outcome.stopped_by_monitor && !calls_for_switch(residuals, options, all.iterations());
  };
  it.last_step = {};
  auto dx = workspace_.zeros(std::ssize(it.x));
  const KrylovResult pass = timed(outcome, [&] {
    KrylovResult result = system_->correct(estimator_.matrix(), it.residual, dx, options);
    right_->centre_pressure(dx);
    axpby(1, dx, 1, it.x);
    return result;
  });
  append_pass(pass, all);
  it.smallest_eigenvalue = std::min(it.smallest_eigenvalue, pass.smallest_eigenvalue);
  const double change = estimator_.energy_norm(dx);
  const bool switches = fallback_.is_due();
  if (switches) {
    switch_method(it);
    all.converged = true;
  }
  reinspect(it);
  // Rounding errors in the residual inflate the bound, but hardly move the solution.
  if (!switches) it.error = std::min(it.error, change + error_bound(it, pass.residuals.back()));
  const bool hit_rounding = it.preconditioned_residual > 2 * pass.residuals.back();
  // A pass that met none of the smallest eigenvalues may have left their errors as they were.
  const bool is_thorough = !hit_rounding && pass.smallest_eigenvalue < 4 * it.smallest_eigenvalue;
  if (!switches && may_go_on(outcome)) it.last_step = {std::move(dx), is_thorough ? reduction : 1};
  return {change, hit_rounding, switches};
}

void ErrorControl::reinspect(Iterate& it) {
  it.sizes = estimator_.inspect(it.x, it.residual);
  it.outcome.relative_residual =
      ratio(system_->residual_norm(it.residual), system_->norm_of(*right_));
  it.preconditioned_residual = estimator_.preconditioned_norm(it.residual);
  it.error = error_bound(it, it.preconditioned_residual);
}

/// Sets the outcome's estimate.
void ErrorControl::check_outputs(Iterate& it, const Monitor& monitor) {
  Outcome& outcome = it.outcome;
  const double tolerance = error_tolerance(system_->plan().rtol);
  const auto relative_to = [&](double size) { return (it.error + it.sizes.rounding) / size; };
  if (right_->b_norm() == 0 && it.sizes.variation == 0) {
    outcome.error_estimate = it.sizes.solution == 0 ? 0 : relative_to(it.sizes.solution);
    return;  // u is the offset, which has no flux
  }
  outcome.error_estimate = relative_to(it.sizes.solution);
  if (const auto factor = amplification_of_errors(system_->domain(), system_->plan())) {
    const double estimate = *factor * relative_to(it.sizes.variation);
    if (estimate <= tolerance) {
      outcome.error_estimate = estimate;
      return;
    }
  }
  if (!outcome.krylov.converged) return;

  OutputErrors outputs(*system_, *right_, workspace_, tolerance);
  refine_outputs(it, outputs, monitor);
  estimate_rounding(it, outputs, monitor);
  // Without a flux there may be no energy to compare with.
  outcome.error_estimate = outputs.flux_vanishes() ? 0 : relative_to(it.sizes.solution);
  if (const OutputErrors::Worst worst = outputs.worst(); worst.error > outcome.error_estimate) {
    outcome.error_estimate = worst.error;
    outcome.worst_output = worst.output;
    if ((worst.field != u_field || right_->has_offset()) && worst.error > 2 * tolerance &&
        may_go_on(outcome))
      outcome.material_to_level = worst.material;
  }
  if (system_->domain().support.is_weak() && !right_->quadrature_error().empty())
    outcome.effect_of_quadrature = outputs.effect_on_u(right_->quadrature_error());
}

void ErrorControl::refine_outputs(Iterate& it, OutputErrors& outputs, const Monitor& monitor) {
  // A pass aims below the goal, and gains enough for its change to stand for the error. A saddle
  // point needs more, since a long channel gives it eigenvalues that a short pass does not find.
  constexpr double margin = 0.1;
  const double least_reduction = system_->plan().is_saddle_point() ? 1e-6 : 1e-2;
  constexpr int most_passes = 10;
  for (int count = 0;; ++count) {
    outputs.inspect(it.x, it.residual, it.smallest_eigenvalue, it.last_step);
    const std::optional<double> needed = outputs.needed_reduction();
    if (!needed || count == most_passes || !may_go_on(it.outcome) ||
        it.preconditioned_residual == 0)
      return;
    // A switch of method cuts a pass short, and what was known of the spectrum is lost.
    const double reduction = std::clamp(margin * *needed, most_reduction, least_reduction);
    while (correct(it, reduction, monitor).switched) {
    }
  }
}

/// The residual cannot show errors that rounding put into the system itself. Their effect is first
/// bounded through the preconditioner, and solved for only if that bound matters.
void ErrorControl::estimate_rounding(Iterate& it, OutputErrors& outputs, const Monitor& monitor) {
  if (outputs.rule_out_rounding()) return;
  const bool of_matrices = estimator_.rounds_matrices();
  const Workspace::Loan load = outputs.rounding_load(of_matrices);
  outputs.bound_rounding(load);
  if (outputs.rounding_is_harmless() || !may_go_on(it.outcome)) return;
  if (of_matrices && estimator_.use_accurate_matrix()) {
    it.last_step = {};
    reinspect(it);
    refine_outputs(it, outputs, monitor);
    return estimate_rounding(it, outputs, monitor);
  }
  KrylovOptions options{
      eigenvalue_of_channel(system_->domain()) < 1 ? most_reduction : confirming_reduction,
      system_->plan().max_iterations};
  options.workspace = workspace_;
  auto response = workspace_.zeros(std::ssize(it.x));
  if (!system_->correct(estimator_.matrix(), load, response, options).converged) return;
  right_->centre_pressure(response);
  outputs.measure_rounding(response);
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
  if (eigenvalue_of_channel(system_->domain()) < 1) return true;
  return (system_->plan().is_saddle_point() ? contrast.overall : contrast.within_a_cell) >
         harmless_contrast;
}

/// A saddle point defines no norm of its own, so there the eigenvalue enters in full.
double ErrorControl::error_bound(const Iterate& it, double preconditioned_residual) const {
  return ratio(preconditioned_residual, system_->plan().is_saddle_point()
                                            ? it.smallest_eigenvalue
                                            : std::sqrt(it.smallest_eigenvalue));
}

}  // namespace fdmstar
