#include "fdmstar/solver/system.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "fdmstar/backends/blas.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/forms/general_operator.hpp"
#include "fdmstar/forms/pressure.hpp"
#include "fdmstar/forms/quadrature_operator.hpp"
#include "fdmstar/linalg/diagonal.hpp"
#include "fdmstar/multigrid/saddle_point.hpp"
#include "fdmstar/parallel/mpi_job.hpp"
#include "fdmstar/parallel/threads.hpp"
#include "fdmstar/parallel/vector_ranges.hpp"
#include "fdmstar/space/in_other_basis.hpp"
#include "fdmstar/space/prolongation.hpp"

namespace fdmstar {

void prepare_runtime(int threads) {
  confine_blas_to_caller();
  start_mpi();
  set_thread_count(threads);
}

PreconditionedSystem::PreconditionedSystem(Plan plan, const Domain& domain, MemoryBudget& budget,
                                           Profile& profile)
    : plan_(std::move(plan)),
      domain_(&domain),
      spaces_(std::make_shared<SolutionSpace>(domain.meshes,
                                              solution_element(plan_, plan_.relaxation->basis),
                                              domain.dirichlet.back())),
      space_(spaces_->space),
      discretisation_{space_, domain.model.form, plan_.rule()},
      parts_(std::make_unique<Preconditioner>(plan_, domain, space_, budget, profile)),
      null_space_(communicator()) {
  const VectorSplit split(space_.size(), space_.interior_size());
  budget.reserve(2.0 * sizeof(double) * static_cast<double>(space_.size() * domain.floating.count));
  null_space_ = make_null_space(domain, discretisation_);
  stiffness_ = make_operator(discretisation_);
  matrix_ = profile.watch("operator", stiffness_);
  auto for_displacement = parts_->build(matrix_, null_space_);
  if (plan_.mixed()) add_pressure(profile);
  use_preconditioner(std::move(for_displacement));
  if (space_.element().components[0].basis(0).kind() == BasisKind::fdm) return;
  const Element fdm =
      continuous_element(space_.dim(), plan_.degree, space_.element().component_count());
  fdm_space_ = std::make_unique<Space>(space_.mesh(), fdm, domain.dirichlet.back());
  from_fdm_ = profile.watch("basis", std::make_shared<Prolongation>(*fdm_space_, space_));
  fdm_residual_.resize(space_.size());
}

double PreconditionedSystem::residual_norm(ConstSpan r) const {
  if (!from_fdm_) return norm(communicator(), r);
  from_fdm_->apply_transpose(r, fdm_residual_);
  return norm(communicator(), fdm_residual_);
}

void PreconditionedSystem::add_pressure(Profile& profile) {
  const Space& pressure = spaces_->pressure.emplace(space_.mesh(), pressure_element(plan_));
  const Coefficient& compliance = domain_->model.compliance;
  divergence_ =
      profile.watch("divergence", make_divergence(discretisation_, *stiffness_, pressure));
  if (!compliance.is(0)) pressure_mass_ = make_pressure_mass(discretisation_, pressure, compliance);
  matrix_ = std::make_shared<SaddlePoint>(matrix_, divergence_, pressure_mass_, pressure.size());
  const auto schur = [](double mu, double over_lambda) { return 1 / mu + over_lambda; };
  pressure_weights_ = mass_diagonal(pressure, discretisation_.rule,
                                    combined(discretisation_.form.mu, compliance, schur));
  pressure_block_ = std::make_shared<InverseDiagonal>(pressure_weights_);
}

void PreconditionedSystem::use_preconditioner(
    std::shared_ptr<const LinearOperator> for_displacement) {
  if (null_space_.dimension() > 0)
    for_displacement = std::make_shared<Centred>(for_displacement, null_space_);
  symmetric_preconditioner_ = preconditioner_ = for_displacement;
  if (!plan_.mixed()) return;
  displacement_block_ = for_displacement;
  symmetric_preconditioner_ =
      std::make_shared<BlockPreconditioner>(displacement_block_, pressure_block_);
  use_krylov(plan_.krylov);
}

bool PreconditionedSystem::switch_to(Plan plan, MemoryBudget& budget, Profile& profile) {
  const MemoryBudget before = budget;
  try {
    // Those of the true operator work in any basis. The low-order one needs nodes, but no matrix.
    std::unique_ptr<Space> nodal;
    if (plan.relaxation->basis == BasisKind::lobatto && !from_fdm_)
      nodal = std::make_unique<Space>(space_.mesh(), solution_element(plan, BasisKind::lobatto),
                                      domain_->dirichlet.back());
    auto parts =
        std::make_unique<Preconditioner>(plan, *domain_, nodal ? *nodal : space_, budget, profile);
    auto for_displacement = parts->build(profile.watch("operator", stiffness_), null_space_);
    if (nodal) for_displacement = std::make_shared<InOtherBasis>(for_displacement, *nodal, space_);
    use_preconditioner(std::move(for_displacement));
    parts_ = std::move(parts);
    parts_space_ = std::move(nodal);
    plan.krylov = plan_.krylov;
    plan_ = std::move(plan);
    return true;
  } catch (const MemoryLimitError&) {
    budget = before;
  } catch (const SolverError&) {
    if (!communicator().alone()) throw;  // the others may not know
    budget = before;
  }
  return false;
}

std::shared_ptr<const LinearOperator> PreconditionedSystem::make_matrix_by_quadrature(
    MemoryBudget& budget, Profile& profile) const {
  if (!space_.element().continuous()) return nullptr;
  const double bytes =
      operator_bytes(space_.element(), discretisation_.form, discretisation_.rule.size(),
                     Geometry::stored, static_cast<double>(space_.mesh().cells()));
  std::shared_ptr<const LinearOperator> stiffness;
  if (budget.try_reserve(bytes)) {
    stiffness = std::make_shared<QuadratureOperator>(discretisation_);
  } else {
    stiffness = std::make_shared<GeneralOperator>(discretisation_);  // slower, but stores nothing
  }
  stiffness = profile.watch("operator", stiffness);
  if (!plan_.mixed()) return stiffness;
  return std::make_shared<SaddlePoint>(stiffness, divergence_, pressure_mass_,
                                       pressure_space()->size());
}

double PreconditionedSystem::displacement_energy(ConstSpan x, const Workspace& workspace) const {
  auto room = workspace.zeros(matrix_->size());
  const Span product = Span(room).first(space_.size());
  stiffness_->apply(x.first(space_.size()), product);
  return std::abs(dot(communicator(), x.first(space_.size()), product));
}

double PreconditionedSystem::pressure_energy(ConstSpan x, const Workspace& workspace) const {
  if (!plan_.mixed()) return 0;
  auto room = workspace.zeros(matrix_->size());
  const Span product = Span(room).subspan(space_.size());
  multiply(pressure_weights_, x.subspan(space_.size()), product);
  return dot(communicator(), x.subspan(space_.size()), product);
}

void PreconditionedSystem::use_krylov(Krylov krylov) {
  plan_.krylov = krylov;
  preconditioner_ = std::make_shared<BlockPreconditioner>(
      displacement_block_, pressure_block_, krylov == Krylov::gmres ? divergence_ : nullptr);
}

KrylovResult PreconditionedSystem::solve(ConstSpan b, Span x, KrylovOptions options) const {
  const auto method =
      plan_.krylov == Krylov::cg ? cg : (plan_.krylov == Krylov::minres ? minres : gmres);
  if (from_fdm_) options.norm = [this](ConstSpan r) { return residual_norm(r); };
  return method(communicator(), *matrix_, *preconditioner_, b, x, options);
}

KrylovResult PreconditionedSystem::correct(const LinearOperator& matrix, ConstSpan r, Span dx,
                                           KrylovOptions options) const {
  options.preconditioned_norm = true;
  return (plan_.mixed() ? minres : cg)(communicator(), matrix, *symmetric_preconditioner_, r, dx,
                                       options);
}

Description PreconditionedSystem::describe() const {
  std::string name = fmt::format("GMRES({})", gmres_restart);
  if (plan_.krylov != Krylov::gmres) name = plan_.krylov == Krylov::cg ? "PCG" : "MINRES";
  return {"Krylov solver: " + name, {in_role("Operator", *matrix_), preconditioner_->describe()}};
}

}  // namespace fdmstar
