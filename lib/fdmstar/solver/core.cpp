#include "fdmstar/solver/core.hpp"

#include "fdmstar/parallel/vector_ranges.hpp"
#include "fdmstar/problem/error_norms.hpp"
#include "fdmstar/solver/verdict.hpp"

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
  form_right_hand_side({});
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

void SolverCore::form_right_hand_side(const SolveInput& input) {
  const Domain& domain = system_.domain();
  const Mesh& base = domain.meshes->front();
  const bool new_loads = !input.changes.source.pieces.empty() || !input.changes.neumann.empty();
  const bool new_values = !input.changes.dirichlet.empty();
  std::optional<Model> changed;
  if (new_loads || new_values)
    changed = with_changes(domain.model, system_.plan(), base, input.changes);

  // The flags are cleared first, because a user's function may throw halfway.
  if (new_loads || !has_own_loads_) {
    has_own_loads_ = false;
    with_array_calls([&] { right_.set_loads(new_loads ? *changed : domain.model); });
    has_own_loads_ = !new_loads && use_ == Use::many_solves;
  }
  if (new_values) {
    has_own_boundary_values_ = false;
    const Offset offset = Offset::fitted(base, *changed, system_.plan().degree);
    with_array_calls([&] { right_.set_boundary_values(*changed, offset); });
  } else if (!has_own_boundary_values_) {
    with_array_calls([&] { right_.set_boundary_values(domain.model, domain.offset); });
    has_own_boundary_values_ = true;
  }
  right_.form(use_ == Use::many_solves, [&](Span loads) {
    for (const auto& [factor, function] : input.source_terms)
      mass_matrix_from(function->space).add(factor, function->values, loads);
  });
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
  if (use_ == Use::one_solve) workspace_.clear();
  for (const std::string& warning : right_.warnings())
    outcome.messages.push_back("warning: " + warning);
  judge(system_.plan(), outcome);
  outcome.energy = right_.finish(x);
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
