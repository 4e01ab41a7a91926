#include "fdmstar/solver/planning/preset.hpp"

#include <fmt/format.h>
#include <cmath>
#include <numbers>
#include "fdmstar/solver/planning/cost_model.hpp"

namespace fdmstar {
namespace {

// docs/presets.md has the experiment from which these follow.
constexpr double varying = 5;
constexpr double slender = 2;
/// Nanoseconds of the cost model. So small a problem is not worth the risk of iterating.
constexpr double negligible_cost = 0.6e9;

/// In 3D, shear limits the convergence so soon that merged patches need more stretch to pay.
bool merging_pays(const Difficulty& difficulty, int dim) {
  const double cosine = dim == 3 ? std::cos(difficulty.shear * std::numbers::pi / 180) : 1;
  return difficulty.slenderness > slender ||
         difficulty.stretch * cosine * cosine > difficulty.merging_stretch;
}

/// It is quicker to set up than the other coarse solvers, and the only one that uses threads. It
/// follows neither merged patches' stretch, nor jumps, nor a nearly incompressible material.
bool aggregation_pays(const Domain& domain, const Plan& plan) {
  const Index fewest_cells = plan.request.equation == Equation::poisson ? 1000 : 1000 / plan.dim;
  const Difficulty& difficulty = domain.difficulty;
  return plan.coarse_degree == 1 && !plan.request.options.coarse && domain.communicator().alone() &&
         domain.finest().cells() >= fewest_cells && !merging_pays(difficulty, plan.dim) &&
         domain.contrast.overall <= 100 && difficulty.lame_ratio <= 10;
}

bool method_is_open(const Plan& plan) {
  const SolverOptions& given = plan.request.options;
  return plan.continuous() && !given.relaxation && !given.surrogate && !given.factors &&
         !given.patches && !given.cycle && !given.smoothing && !given.smoothing_range &&
         !given.coarse && !given.coarse_degree;
}

const char* relaxation_of(Method method) {
  constexpr std::array names{"fdm-incomplete", "lor-amg", "coupled", "direct"};
  return names[static_cast<int>(method)];
}

/// Fills the options that suit the cells and the coefficient, whichever the relaxation is.
Plan with_options(const Difficulty& difficulty, const Plan& plan, SolverOptions options) {
  if (!options.patches && merging_pays(difficulty, plan.dim)) options.patches = PatchKind::merged;
  // A plug-in, which cannot merge stars either, expects the true form unless the user says so.
  const bool has_our_stars =
      !options.relaxation || find_relaxation(*options.relaxation).merges_stars;
  if (!options.surrogate && has_our_stars && difficulty.variation > varying)
    options.surrogate = SurrogateKind::nodal;
  Request request = plan.request;
  request.options = std::move(options);
  Plan changed = make_plan(request, plan.mesh);
  changed.request = plan.request;
  changed.warnings = plan.warnings;
  changed.choice = plan.choice;
  return changed;
}

Plan cheapest_for_bending(const Domain& domain, const Plan& plain) {
  const CostModel model(domain);
  Plan best = with_method(domain, plain, Method::incomplete_stars);
  double least = model.of(best).total();
  for (const Method method : {Method::incomplete_stars, Method::coupled, Method::direct}) {
    Plan plan = with_method(domain, plain, method,
                            method == Method::direct ? std::nullopt : std::optional(2));
    const Cost cost = model.of(plan);
    const bool small = method == Method::direct && cost.total() < negligible_cost;
    if (cost.bytes > plain.memory_limit / 2 || (cost.total() >= least && !small)) continue;
    best = std::move(plan);
    least = cost.total();
  }
  return best;
}

Plan with_best_method(const Domain& domain, const Plan& plain) {
  const Difficulty& difficulty = domain.difficulty;
  if (plain.relaxation->basis == BasisKind::lobatto)
    return with_method(domain, plain, Method::low_order);
  if (difficulty.slenderness > slender) {
    Plan plan = cheapest_for_bending(domain, plain);
    explain(plan, fmt::format("{} has the least estimated cost for a thin part, whose cells are "
                              "{:.3g} times wider than it is thick",
                              plan.relaxation->name, difficulty.slenderness));
    return plan;
  }
  return with_method(domain, plain, Method::incomplete_stars);
}

Plan with_given_method(const Domain& domain, const Plan& plain) {
  SolverOptions options = plain.request.options;
  // At degree 2 such a level would be the whole problem, and leave the relaxation nothing to do.
  const bool has_free_level =
      plain.degree > 2 && plain.coarse && !options.coarse && !options.coarse_degree;
  if (has_free_level && domain.difficulty.slenderness > slender) {
    Plan open = plain;
    open.request.options.cycle.reset();
    open.request.options.smoothing.reset();
    open.request.options.smoothing_range.reset();
    // It is affordable unless the best method does without it, and coupled patches need it.
    if (plain.relaxation == &find_relaxation(relaxation_of(Method::coupled)) ||
        cheapest_for_bending(domain, open).coarse_degree != 1)
      options.coarse_degree = 2;
  }
  return with_options(domain.difficulty, plain, options);
}

}  // namespace

void explain(Plan& plan, const std::string& reason) {
  plan.choice += (plan.choice.empty() ? "" : "; ") + reason;
}

Plan with_method(const Domain& domain, const Plan& plan, Method method,
                 std::optional<int> coarse_degree) {
  SolverOptions options = plan.request.options;
  options.relaxation = relaxation_of(method);
  options.coarse_degree = coarse_degree;
  Plan changed = with_options(domain.difficulty, plan, options);
  changed.method = method;
  return changed;
}

Plan adapted_to(const Domain& domain, const Plan& plain) {
  if (plain.preset != Preset::fast || !plain.continuous()) return plain;
  const Difficulty& difficulty = domain.difficulty;
  Plan plan =
      method_is_open(plain) ? with_best_method(domain, plain) : with_given_method(domain, plain);
  if (aggregation_pays(domain, plan)) plan.coarse = CoarseSolver::aggregation;
  const SolverOptions& given = plain.request.options;
  if (plan.patches == PatchKind::merged && !given.patches)
    explain(plan, fmt::format("merged patches, because cells are stretched up to {:.3g} times",
                              difficulty.stretch));
  if (plan.patches == PatchKind::vertex && !given.patches &&
      difficulty.stretch > difficulty.merging_stretch)
    explain(plan,
            fmt::format(
                "vertex patches, because a shear of {:.0f} degrees outweighs the stretch of {:.3g}",
                difficulty.shear, difficulty.stretch));
  if (plan.surrogate == SurrogateKind::nodal && !given.surrogate)
    explain(plan,
            fmt::format(
                "the nodal surrogate, because the coefficient varies {:.3g} times inside a cell",
                difficulty.variation));
  if (plan.coarse_degree == 2 && !given.coarse_degree)
    explain(plan, "a coarse level of degree 2, because one of degree 1 locks in bending");
  if (plan.choice.empty())
    explain(plan, "the defaults, because nothing that was measured calls for more");
  return plan;
}

}  // namespace fdmstar
