#include "fdmstar/solver/system.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "fdmstar/backends/blas.hpp"
#include "fdmstar/forms/pressure.hpp"
#include "fdmstar/forms/quadrature_operator.hpp"
#include "fdmstar/linalg/diagonal.hpp"
#include "fdmstar/multigrid/saddle_point.hpp"
#include "fdmstar/parallel/mpi_job.hpp"
#include "fdmstar/parallel/threads.hpp"
#include "fdmstar/parallel/vector_ranges.hpp"
#include "fdmstar/space/prolongation.hpp"

namespace fdmstar {

void prepare_runtime(int threads) {
  confine_blas_to_caller();
  start_mpi();
  set_thread_count(threads);
}

Solver::Solver(Case settings, const Domain& domain, MemoryBudget& budget, Profile& profile)
    : settings_(std::move(settings)),
      domain_(&domain),
      space_(domain.finest(), solution_element(settings_), domain.dirichlet.back()),
      discretisation_{space_, domain.model.form, quadrature_rule(settings_)},
      parts_(settings_, {space_, domain.floating.anchored, discretisation_.rule}, budget, profile) {
  const VectorSplit split(space_.size(), space_.own_size());
  budget.reserve(2.0 * sizeof(double) * static_cast<double>(space_.size() * domain.floating.count));
  null_space_ = make_null_space(domain, discretisation_);
  stiffness_ = make_operator(discretisation_);
  system_ = profile.watch("operator", stiffness_);
  preconditioner_ = parts_.build(system_, domain, null_space_);
  if (null_space_.dimension() > 0)
    preconditioner_ = std::make_shared<Centred>(preconditioner_, null_space_);
  symmetric_preconditioner_ = preconditioner_;
  if (settings_.problem == "mixed") add_pressure(profile);
  if (space_.element().components[0].basis(0).kind() == BasisKind::fdm) return;
  const Element fdm =
      continuous_element(space_.dim(), settings_.degree, space_.element().component_count());
  fdm_space_ = std::make_unique<Space>(space_.mesh(), fdm, domain.dirichlet.back());
  from_fdm_ = profile.watch("basis", std::make_shared<Prolongation>(*fdm_space_, space_));
  fdm_residual_.resize(space_.size());
}

double Solver::residual_norm(ConstSpan r) const {
  if (!from_fdm_) return norm(r);
  from_fdm_->apply_transpose(r, fdm_residual_);
  return norm(fdm_residual_);
}

void Solver::add_pressure(Profile& profile) {
  pressure_space_ = std::make_unique<Space>(space_.mesh(), pressure_element(settings_));
  const Coefficient& compliance = domain_->model.compliance;
  divergence_ =
      profile.watch("divergence", make_divergence(discretisation_, *stiffness_, *pressure_space_));
  if (!compliance.is(0))
    pressure_mass_ = make_pressure_mass(discretisation_, *pressure_space_, compliance);
  system_ =
      std::make_shared<SaddlePoint>(system_, divergence_, pressure_mass_, pressure_space_->size());
  const auto schur = [](double mu, double over_lambda) { return 1 / mu + over_lambda; };
  pressure_weights_ = mass_diagonal(*pressure_space_, discretisation_.rule,
                                    combined(discretisation_.form.mu, compliance, schur));
  displacement_block_ = preconditioner_;
  pressure_block_ = std::make_shared<InverseDiagonal>(pressure_weights_);
  symmetric_preconditioner_ =
      std::make_shared<BlockPreconditioner>(displacement_block_, pressure_block_);
  use_krylov(*settings_.krylov);
}

std::shared_ptr<const LinearOperator> Solver::make_system_by_quadrature(MemoryBudget& budget,
                                                                        Profile& profile) const {
  if (!space_.element().continuous()) return nullptr;
  if (!budget.try_reserve(operator_bytes(space_.element(), discretisation_.form,
                                         discretisation_.rule.size(), Geometry::stored,
                                         static_cast<double>(space_.mesh().cells())))) {
    return nullptr;
  }
  auto stiffness = profile.watch("operator", std::make_shared<QuadratureOperator>(discretisation_));
  if (!pressure_space_) return stiffness;
  return std::make_shared<SaddlePoint>(stiffness, divergence_, pressure_mass_,
                                       pressure_space_->size());
}

double Solver::displacement_energy(ConstSpan x) const {
  Vector product(space_.size());
  stiffness_->apply(x.first(space_.size()), product);
  return std::abs(dot(x.first(space_.size()), product));
}

double Solver::pressure_energy(ConstSpan x) const {
  if (!pressure_space_) return 0;
  Vector product(pressure_space_->size());
  multiply(pressure_weights_, x.subspan(space_.size()), product);
  return dot(x.subspan(space_.size()), product);
}

void Solver::use_krylov(const std::string& krylov) {
  settings_.krylov = krylov;
  preconditioner_ = std::make_shared<BlockPreconditioner>(
      displacement_block_, pressure_block_, krylov == "gmres" ? divergence_ : nullptr);
}

KrylovResult Solver::solve(ConstSpan b, Span x) const {
  const auto method =
      settings_.krylov == "cg" ? cg : (settings_.krylov == "minres" ? minres : gmres);
  const VectorSplit split(space_.size(), space_.own_size());
  KrylovOptions options{settings_.rtol, settings_.max_iterations};
  if (from_fdm_) options.norm = [this](ConstSpan r) { return residual_norm(r); };
  return method(*system_, *preconditioner_, b, x, options);
}

KrylovResult Solver::correct(const LinearOperator& system, ConstSpan r, Span dx,
                             KrylovOptions options) const {
  const VectorSplit split(space_.size(), space_.own_size());
  options.preconditioned_norm = true;
  return (pressure_space_ ? minres : cg)(system, *symmetric_preconditioner_, r, dx, options);
}

Description Solver::describe() const {
  std::string name = fmt::format("GMRES({})", gmres_restart);
  if (settings_.krylov != "gmres") name = settings_.krylov == "cg" ? "PCG" : "MINRES";
  return {"Krylov solver: " + name, {in_role("Operator", *system_), preconditioner_->describe()}};
}

}  // namespace fdmstar
