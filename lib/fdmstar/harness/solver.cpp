#include "fdmstar/harness/solver.hpp"

#include <fmt/core.h>

#include <utility>

#include "fdmstar/base/diagonal.hpp"
#include "fdmstar/base/parallel.hpp"
#include "fdmstar/operators/pressure.hpp"
#include "fdmstar/solve/lanczos.hpp"
#include "fdmstar/solve/q1_multigrid.hpp"
#include "fdmstar/solve/saddle_point.hpp"
#include "fdmstar/solve/v_cycle.hpp"
#include "fdmstar/space/prolongation.hpp"
#include "fdmstar/sparse/blas.hpp"
#include "fdmstar/sparse/mpi_session.hpp"

namespace fdmstar {

void prepare_runtime(int threads) {
  confine_blas_to_caller(threads);
  start_mpi();
  set_thread_count(threads);
}

Solver::Solver(Case settings, const Domain& domain, MemoryBudget& budget, Profile& profile)
    : settings_(std::move(settings)),
      space_(domain.finest(), solution_element(settings_), domain.dirichlet.back()),
      discretisation_{space_, form_of(settings_), quadrature_rule(settings_)} {
  {
    // First, because only now is the size of its factors known, and nothing large exists yet.
    const Profile::Scope scope(profile, profile.region("factorisation"));
    relaxation_ = find_relaxation(*settings_.relaxation).make(discretisation_, budget);
  }
  profile.region("factorisation").work = {relaxation_->factor_flops(), relaxation_->factor_bytes()};
  const std::shared_ptr<const LinearOperator> stiffness = make_operator(discretisation_);
  system_ = profile.watch("operator", stiffness);
  build_cycle(domain, profile);
  if (settings_.problem == "mixed") add_pressure(*stiffness, profile);
}

void Solver::build_cycle(const Domain& domain, Profile& profile) {
  const Element q1 = continuous_element(space_.dim(), 1, space_.element().component_count());
  for (std::size_t level = 0; level < domain.meshes.size(); ++level) {
    q1_spaces_.push_back(
        std::make_unique<Space>(domain.meshes[level], q1, domain.dirichlet[level]));
  }
  const auto relaxation = profile.watch("relaxation", relaxation_);
  const double damping = schwarz_damping(estimate_spectrum(*system_, *relaxation, space_.noise(0)));
  Level level{system_, relaxation, damping,
              profile.watch("transfer", std::make_shared<Prolongation>(*q1_spaces_.back(), space_)),
              profile.watch("coarse", make_q1_multigrid(q1_spaces_, discretisation_.form))};
  preconditioner_ =
      std::make_shared<VCycle>(std::move(level), "Hybrid p-multigrid/Schwarz V-cycle", "p-coarse");
}

void Solver::add_pressure(const LinearOperator& stiffness, Profile& profile) {
  pressure_space_ = std::make_unique<Space>(space_.mesh(), pressure_element(settings_));
  const double lambda = *settings_.lambda;
  const auto divergence =
      profile.watch("divergence", make_divergence(discretisation_, stiffness, *pressure_space_));
  system_ = std::make_shared<SaddlePoint>(
      system_, divergence, make_pressure_mass(discretisation_, stiffness, *pressure_space_),
      lambda);
  Vector diagonal = mass_diagonal(*pressure_space_, discretisation_.rule);
  scale(1 / discretisation_.form.mu + 1 / lambda, diagonal, diagonal);
  preconditioner_ = std::make_shared<BlockPreconditioner>(
      preconditioner_, std::make_shared<InverseDiagonal>(std::move(diagonal)),
      settings_.krylov == "gmres" ? divergence : nullptr);
}

KrylovResult Solver::solve(ConstSpan b, Span x) const {
  const auto method =
      settings_.krylov == "cg" ? cg : (settings_.krylov == "minres" ? minres : gmres);
  return method(*system_, *preconditioner_, b, x, {settings_.rtol, settings_.max_iterations});
}

Description Solver::describe() const {
  std::string name = fmt::format("GMRES({})", gmres_restart);
  if (settings_.krylov != "gmres") name = settings_.krylov == "cg" ? "PCG" : "MINRES";
  return {"Krylov solver: " + name, {in_role("Operator", *system_), preconditioner_->describe()}};
}

}  // namespace fdmstar
