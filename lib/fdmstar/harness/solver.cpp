#include "fdmstar/harness/solver.hpp"

#include <fmt/core.h>

#include <utility>

#include "fdmstar/base/diagonal.hpp"
#include "fdmstar/base/mpi_job.hpp"
#include "fdmstar/base/parallel.hpp"
#include "fdmstar/base/vector_ranges.hpp"
#include "fdmstar/operators/pressure.hpp"
#include "fdmstar/solve/saddle_point.hpp"
#include "fdmstar/space/prolongation.hpp"
#include "fdmstar/sparse/blas.hpp"

namespace fdmstar {

void prepare_runtime(int threads) {
  confine_blas_to_caller(threads);
  start_mpi();
  set_thread_count(threads);
}

Solver::Solver(Case settings, const Domain& domain, MemoryBudget& budget, Profile& profile)
    : settings_(std::move(settings)),
      domain_(&domain),
      space_(domain.finest(), solution_element(settings_), domain.dirichlet.back()),
      discretisation_{space_, domain.model.form, quadrature_rule(settings_)},
      parts_(settings_, {space_, domain.floating.anchored, discretisation_.rule}, budget, profile) {
  budget.reserve(2.0 * sizeof(double) * static_cast<double>(space_.size() * domain.floating.count));
  null_space_ = make_null_space(domain, discretisation_);
  const std::shared_ptr<const LinearOperator> stiffness = make_operator(discretisation_);
  system_ = profile.watch("operator", stiffness);
  preconditioner_ = parts_.build(system_, domain, null_space_);
  if (null_space_.dimension() > 0)
    preconditioner_ = std::make_shared<Centred>(preconditioner_, null_space_);
  if (settings_.problem == "mixed") add_pressure(*stiffness, profile);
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

void Solver::add_pressure(const LinearOperator& stiffness, Profile& profile) {
  pressure_space_ = std::make_unique<Space>(space_.mesh(), pressure_element(settings_));
  const Coefficient& compliance = domain_->model.compliance;
  divergence_ =
      profile.watch("divergence", make_divergence(discretisation_, stiffness, *pressure_space_));
  system_ = std::make_shared<SaddlePoint>(
      system_, divergence_,
      compliance.is(0) ? nullptr
                       : make_pressure_mass(discretisation_, *pressure_space_, compliance),
      pressure_space_->size());
  const auto schur = [](double mu, double over_lambda) { return 1 / mu + over_lambda; };
  Vector diagonal = mass_diagonal(*pressure_space_, discretisation_.rule,
                                  combined(discretisation_.form.mu, compliance, schur));
  displacement_block_ = preconditioner_;
  pressure_block_ = std::make_shared<InverseDiagonal>(std::move(diagonal));
  use_krylov(*settings_.krylov);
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

Description Solver::describe() const {
  std::string name = fmt::format("GMRES({})", gmres_restart);
  if (settings_.krylov != "gmres") name = settings_.krylov == "cg" ? "PCG" : "MINRES";
  return {"Krylov solver: " + name, {in_role("Operator", *system_), preconditioner_->describe()}};
}

}  // namespace fdmstar
