#include "fdmstar/solver/core.hpp"

#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/parallel/vector_ranges.hpp"
#include "fdmstar/problem/error_norms.hpp"
#include "fdmstar/solver/errors/verdict.hpp"

namespace fdmstar {

SolverCore::SolverCore(const Plan& plan, const Domain& domain, MemoryBudget& budget,
                       Profile& profile, Use use)
    : profile_(&profile),
      use_(use),
      system_(plan, domain, budget, profile),
      right_(system_.make_right_hand_side()),
      control_(system_, right_, budget, profile, workspace_, use == Use::many_solves) {
  if (use == Use::one_solve) return;
  const VectorSplit split(system_.space().size(), system_.space().interior_size());
  right_.set_loads(domain.model);
  right_.set_boundary_values(domain.model, domain.offset);
  has_own_loads_ = has_own_boundary_values_ = true;
}

const MassMatrix& SolverCore::mass_matrix_from(const std::shared_ptr<const SolutionSpace>& space) {
  std::erase_if(mass_matrices_, [](const auto& known) { return known.first.expired(); });
  for (const auto& [trial, matrix] : mass_matrices_) {
    if (trial.lock() == space) return matrix;
  }
  const Rule& rule = system_.discretisation().rule;
  const int degree = space->space.element().degree();
  return mass_matrices_
      .emplace_back(space,
                    MassMatrix(system_.space(), space->space,
                               degree <= system_.plan().degree ? rule : gauss_rule(degree + 2)))
      .second;
}

void SolverCore::form_right_hand_side(const SolveInput& input, const std::optional<Point>& level) {
  const Domain& domain = system_.domain();
  const Mesh& base = domain.meshes->front();
  const Model& own = domain.model;
  const bool new_loads = !input.changes.source.pieces.empty() || !input.changes.neumann.empty() ||
                         (input.changes.any() && own.source_origin == Model::Source::papers);
  const bool new_values = !input.changes.dirichlet.empty();
  std::optional<Model> changed;
  if (new_loads || new_values) changed = with_changes(own, system_.plan(), base, input.changes);
  if (!input.changes.has_source_terms) require_load(changed ? *changed : own);

  // The flags are cleared first, because a user's function may throw halfway.
  if (new_loads || !has_own_loads_) {
    has_own_loads_ = false;
    right_.set_loads(new_loads ? *changed : own);
    has_own_loads_ = !new_loads && use_ == Use::many_solves;
  }
  if (level) {
    has_own_boundary_values_ = false;
    right_.set_boundary_values(changed ? *changed : own, Offset(*level), true);
  } else if (new_values) {
    has_own_boundary_values_ = false;
    const Offset offset = Offset::fitted(base, *changed, system_.plan().degree);
    right_.set_boundary_values(*changed, offset);
  } else if (!has_own_boundary_values_) {
    right_.set_boundary_values(own, domain.offset);
    has_own_boundary_values_ = true;
  }
  right_.form(use_ == Use::many_solves, [&](Span loads) {
    for (const auto& [factor, function] : input.source_terms)
      mass_matrix_from(function->space).add(factor, function->values, loads);
  });
}

/// In a very stiff material u is a constant plus a tiny variation, whose digits the constant takes.
/// Where u is nearly 0, an offset takes them. This solves again for u minus its level there, and
/// keeps the result if it is more accurate.
void SolverCore::solve_about_level(const SolveInput& input, SolveResult& result) {
  Outcome& first = result.outcome;
  auto x = workspace_.copy_of(result.u.values);
  {
    const Profile::Scope phase(*profile_, profile_->region("setup"));
    form_right_hand_side(
        input, mean_in_material(system_.domain(), system_.space(), x, *first.material_to_level));
    right_.make_homogeneous(x);
  }
  Outcome second = control_.resume(x, first, input.monitor);
  if (!second.krylov.converged || !(second.error_estimate < first.error_estimate)) {
    const bool converged = first.krylov.converged;
    first.krylov = std::move(second.krylov);
    first.krylov.converged = converged;
    return;
  }
  result.u.strained = workspace_.copy_of(x);
  right_.add_lifting(result.u.strained);
  result.u.strained.hand_over();
  second.energy = right_.finish(x);
  copy(x, result.u.values);
  first = std::move(second);
}

SolveResult SolverCore::solve(const SolveInput& input) {
  const VectorSplit split(system_.space().size(), system_.space().interior_size());
  SolveResult result{{system_.solution_space(), {}}, {}};
  Workspace::Loan& x = result.u.values;
  {
    const Profile::Scope phase(*profile_, profile_->region("setup"));
    form_right_hand_side(input);
    x = input.guess != nullptr ? workspace_.copy_of(input.guess->values)
                               : workspace_.zeros(system_.matrix().size());
    if (input.guess != nullptr) right_.make_homogeneous(x);
  }

  Outcome& outcome = result.outcome = control_.solve(x, input.guess != nullptr, input.monitor);
  outcome.energy = right_.finish(x);
  if (outcome.material_to_level && system_.plan().continuous() &&
      system_.domain().floating.count == 0)
    solve_about_level(input, result);
  if (use_ == Use::one_solve) workspace_.clear();
  judge(system_.plan(), system_.domain().support.is_weak(), outcome);
  if (system_.domain().model.exact) {
    const ErrorNorms errors = computed_with_array_calls(
        [&] { return error_norms(system_.domain(), system_.space(), x); });
    outcome.l2_error = errors.l2;
    outcome.h1_error = errors.h1;
  }
  x.hand_over();
  return result;
}

}  // namespace fdmstar
