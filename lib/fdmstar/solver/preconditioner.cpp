#include "fdmstar/solver/preconditioner.hpp"

#include "fdmstar/assembly/global_matrices.hpp"
#include "fdmstar/assembly/q1.hpp"
#include "fdmstar/backends/amg.hpp"
#include "fdmstar/linalg/lanczos.hpp"
#include "fdmstar/multigrid/additive_cycle.hpp"
#include "fdmstar/multigrid/aggregation.hpp"
#include "fdmstar/multigrid/chebyshev.hpp"
#include "fdmstar/multigrid/q1_multigrid.hpp"
#include "fdmstar/problem/levelled_form.hpp"
#include "fdmstar/relax/methods.hpp"
#include "fdmstar/relax/rescaled.hpp"
#include "fdmstar/space/prolongation.hpp"

namespace fdmstar {
namespace {

void require_served(const Plan& plan, const Communicator& communicator) {
  using Serves = RelaxationEntry::Serves;
  const RelaxationEntry& entry = *plan.relaxation;
  if (!communicator.alone() && entry.runs != RelaxationEntry::Runs::on_many)
    throw NotApplicable(
        "it does not run in parallel; use one process, or one of fdm, fdm-weighted, "
        "fdm-incomplete, jacobi, chebyshev, lor-amg, coupled and direct");
  if (!communicator.alone() && plan.coarse == CoarseSolver::aggregation)
    throw NotApplicable(
        "SolverOptions::coarse = CoarseSolver::aggregation runs on one process; use "
        "SolverOptions::coarse = CoarseSolver::amg");
  if (!plan.continuous() && entry.serves < Serves::everything)
    throw NotApplicable(
        "it needs SolverOptions::element = ElementFamily::continuous; fdm serves every element");
  if (plan.mixed() && entry.serves < Serves::continuous)
    throw NotApplicable("it does not serve Problem::equation = \"mixed\"; the fdm family does");
  if (!plan.scalar() && entry.serves < Serves::continuous_primal)
    throw NotApplicable("it serves only Problem::equation = \"poisson\"");
  if (plan.krylov == Krylov::gmres && entry.basis != BasisKind::fdm)
    throw NotApplicable(
        "GMRES would minimise another norm in its basis; use SolverOptions::krylov = Krylov::cg");
  if (plan.cycle == Cycle::halving && !plan.continuous())
    throw NotApplicable(
        "SolverOptions::cycle = Cycle::halving needs SolverOptions::element = "
        "ElementFamily::continuous");
}

/// Eight steps of Lanczos can fall short of the largest eigenvalue by about this factor.
constexpr double spectrum_margin = 1.15;

}  // namespace

Preconditioner::Preconditioner(Plan plan, const Domain& domain, const Space& space,
                               MemoryBudget& budget, Profile& profile)
    : plan_(std::move(plan)),
      domain_(domain),
      finest_{space, domain.floating.anchored.times(1 / plan_.unit), plan_.rule(),
              plan_.mixed_precision()},
      entry_(*plan_.relaxation),
      budget_(budget),
      profile_(profile) {
  require_served(plan_, finest_.space.communicator());
  relaxation_ = make_relaxation(finest_);
}

std::shared_ptr<Relaxation> Preconditioner::make_relaxation(const Discretisation& problem) {
  Region& region = profile_.region("factorisation");
  const Profile::Scope scope(profile_, region);
  const bool rescaled = plan_.surrogate == SurrogateKind::nodal;
  // A surrogate takes only the cells' means of the geometry, for which few points are enough.
  const int points = problem.space.mesh().list().geometry_degree + 2;
  const bool rough = plan_.preset == Preset::fast && plan_.surrogate && plan_.continuous() &&
                     problem.form.cellwise() && points < problem.rule.size();
  const Discretisation modelled{
      problem.space, rescaled ? levelled_form(problem.form, domain_.steps) : problem.form,
      rough ? gauss_rule(points) : problem.rule};
  std::unique_ptr<Relaxation> relaxation = entry_.make(
      {modelled, budget_, plan_.surrogate.value_or(SurrogateKind::mean),
       plan_.factors == Precision::single_precision, plan_.patches == PatchKind::merged});
  if (rescaled) {
    relaxation =
        make_rescaled(std::move(relaxation), problem, modelled.form,
                      add_space(problem.space.element().degree(), BasisKind::lobatto), budget_);
    spaces_.pop_back();
  }
  const std::optional<double> flops = relaxation->factor_flops();
  factor_bytes_ += relaxation->factor_bytes();
  factor_flops_ = factor_flops_ && flops ? std::optional(*factor_flops_ + *flops) : std::nullopt;
  if (factor_flops_) region.work = {*factor_flops_, factor_bytes_};
  return relaxation;
}

const Space& Preconditioner::add_space(int degree, BasisKind basis) {
  return spaces_.emplace_back(domain_.finest(),
                              continuous_element(plan_.dim, degree, plan_.components(), basis),
                              domain_.dirichlet.back());
}

std::pair<Preconditioner::Operator, const Space*> Preconditioner::make_coarse_solver() {
  const bool by_amg = plan_.coarse == CoarseSolver::amg;
  if (const int degree = *plan_.coarse_degree; degree > 1) {
    const Discretisation coarse{add_space(degree, by_amg ? BasisKind::lobatto : BasisKind::fdm),
                                finest_.form, gauss_rule(degree + 2)};
    if (!by_amg) return {make_direct({coarse, budget_}), &coarse.space};
    return {std::make_shared<Amg>(assemble_true(coarse, budget_), coarse.space,
                                  Amg::Role::coarse_level),
            &coarse.space};
  }
  const MeshHierarchy& meshes = *domain_.meshes;
  const Element q1 = continuous_element(plan_.dim, 1, plan_.components());
  const bool geometric = plan_.coarse == CoarseSolver::geometric;
  for (std::size_t level = geometric ? 0 : meshes.size() - 1; level < meshes.size(); ++level)
    q1_spaces_.push_back(std::make_unique<Space>(meshes[level], q1, domain_.dirichlet[level]));
  const Space& space = *q1_spaces_.back();
  if (plan_.coarse == CoarseSolver::aggregation)
    return {make_aggregation(space, finest_.form), &space};
  if (!by_amg) return {make_q1_multigrid(q1_spaces_, finest_.form), &space};
  // Beyond this, hypre's nodal coarsening loses more than the rigid motions gain.
  constexpr double largest_lame_ratio = 4;
  const bool rigid_motions = !plan_.scalar() && domain_.difficulty.lame_ratio <= largest_lame_ratio;
  return {std::make_shared<Amg>(assemble_q1(space, finest_.form, Q1Rule::quick), space,
                                Amg::Role::coarse_level, rigid_motions),
          &space};
}

Preconditioner::Operator Preconditioner::make_v_cycle(const Space& space, const Operator& matrix,
                                                      const Operator& relaxation) {
  Vector noise = space.noise(0);
  if (&space == &finest_.space) null_space_->balance(noise);
  const Spectrum spectrum =
      estimate_spectrum(space.communicator(), *matrix, *relaxation, std::exchange(noise, {}));
  Level level{matrix, relaxation, schwarz_damping(spectrum), nullptr, nullptr};
  if (*plan_.smoothing > 1) {
    level.relaxation = std::make_shared<Chebyshev>(matrix, relaxation, *plan_.smoothing,
                                                   spectrum_margin * spectrum.largest);
    level.damping = 1;
  }
  const int degree = plan_.cycle == Cycle::halving ? space.element().degree() / 2 : 1;
  const Space* below = nullptr;
  if (degree > *plan_.coarse_degree) {
    below = &add_space(degree, entry_.basis);
    const Discretisation lower{*below, finest_.form, gauss_rule(degree + 2),
                               plan_.mixed_precision(), true};
    level.coarse_solver = make_v_cycle(*below, make_operator(lower), make_relaxation(lower));
  } else {
    std::tie(level.coarse_solver, below) = make_coarse_solver();
  }
  level.prolongation = std::make_shared<Prolongation>(*below, space);
  if (&space == &finest_.space) {
    level.prolongation = profile_.watch("transfer", level.prolongation);
    level.coarse_solver = profile_.watch("coarse", level.coarse_solver);
  }
  const bool halving = plan_.cycle == Cycle::halving;
  return std::make_shared<VCycle>(
      std::move(level),
      halving ? "p-multigrid V-cycle, halving p" : "Hybrid p-multigrid/Schwarz V-cycle",
      "p-coarse");
}

Preconditioner::Operator Preconditioner::build(const Operator& matrix,
                                               const NullSpace& null_space) {
  null_space_ = &null_space;
  if (plan_.cycle == Cycle::none) return profile_.watch("relaxation", relaxation_);
  if (plan_.cycle != Cycle::additive)
    return make_v_cycle(finest_.space, matrix, profile_.watch("relaxation", relaxation_));
  const auto [solver, space] = make_coarse_solver();
  const Operator coarse = profile_.watch("coarse", solver);
  if (plan_.coarse_degree == 1 && relaxation_->absorb_coarse_level(*space, coarse))
    return profile_.watch("relaxation", relaxation_);
  return std::make_shared<AdditiveCycle>(Level{
      matrix, profile_.watch("relaxation", relaxation_), 1,
      profile_.watch("transfer", std::make_shared<Prolongation>(*space, finest_.space)), coarse});
}

}  // namespace fdmstar
