#include "fdmstar/solver/preconditioner.hpp"

#include "fdmstar/assembly/q1.hpp"
#include "fdmstar/backends/amg.hpp"
#include "fdmstar/linalg/lanczos.hpp"
#include "fdmstar/multigrid/additive_cycle.hpp"
#include "fdmstar/multigrid/chebyshev.hpp"
#include "fdmstar/multigrid/q1_multigrid.hpp"
#include "fdmstar/space/prolongation.hpp"

namespace fdmstar {
namespace {

void require_served(const Plan& plan, const Communicator& communicator) {
  using Serves = RelaxationEntry::Serves;
  const RelaxationEntry& entry = *plan.relaxation;
  if (!communicator.alone() && entry.runs != RelaxationEntry::Runs::on_many)
    throw NotApplicable(
        "it does not run in parallel; use one process, or one of fdm, fdm-weighted, "
        "fdm-incomplete, jacobi, chebyshev and lor-amg");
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

Preconditioner::Preconditioner(const Plan& plan, Discretisation finest, MemoryBudget& budget,
                               Profile& profile)
    : plan_(plan),
      finest_(std::move(finest)),
      entry_(*plan.relaxation),
      budget_(budget),
      profile_(profile) {
  require_served(plan, finest_.space.communicator());
  relaxation_ = make_relaxation(finest_);
}

std::shared_ptr<Relaxation> Preconditioner::make_relaxation(const Discretisation& problem) {
  Region& region = profile_.region("factorisation");
  const Profile::Scope scope(profile_, region);
  std::shared_ptr<Relaxation> relaxation =
      entry_.make({problem, budget_, plan_.surrogate.value_or(SurrogateKind::mean),
                   plan_.factors == Precision::single_precision});
  const std::optional<double> flops = relaxation->factor_flops();
  factor_bytes_ += relaxation->factor_bytes();
  factor_flops_ = factor_flops_ && flops ? std::optional(*factor_flops_ + *flops) : std::nullopt;
  if (factor_flops_) region.work = {*factor_flops_, factor_bytes_};
  return relaxation;
}

Preconditioner::Operator Preconditioner::make_q1_solver(const Domain& domain) {
  const Element q1 =
      continuous_element(finest_.space.dim(), 1, finest_.space.element().component_count());
  const bool geometric = plan_.coarse == CoarseSolver::geometric;
  for (std::size_t level = geometric ? 0 : domain.meshes->size() - 1; level < domain.meshes->size();
       ++level) {
    q1_spaces_.push_back(
        std::make_unique<Space>((*domain.meshes)[level], q1, domain.dirichlet[level]));
  }
  if (plan_.coarse != CoarseSolver::amg) return make_q1_multigrid(q1_spaces_, finest_.form);
  return std::make_shared<Amg>(assemble_q1(*q1_spaces_[0], finest_.form), *q1_spaces_[0],
                               Amg::Role::coarse_level);
}

Preconditioner::Operator Preconditioner::make_v_cycle(const Space& space, const Operator& matrix,
                                                      const Operator& relaxation,
                                                      const Domain& domain) {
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
  if (degree > 1) {
    const Element element =
        continuous_element(space.dim(), degree, space.element().component_count(), entry_.basis);
    const Discretisation lower{spaces_.emplace_back(space.mesh(), element, domain.dirichlet.back()),
                               finest_.form, gauss_rule(degree + 2)};
    level.coarse_solver =
        make_v_cycle(lower.space, make_operator(lower), make_relaxation(lower), domain);
    level.prolongation = std::make_shared<Prolongation>(lower.space, space);
  } else {
    level.coarse_solver = make_q1_solver(domain);
    level.prolongation = std::make_shared<Prolongation>(*q1_spaces_.back(), space);
  }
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

Preconditioner::Operator Preconditioner::build(const Operator& matrix, const Domain& domain,
                                               const NullSpace& null_space) {
  null_space_ = &null_space;
  if (plan_.cycle == Cycle::none) return profile_.watch("relaxation", relaxation_);
  if (plan_.cycle != Cycle::additive)
    return make_v_cycle(finest_.space, matrix, profile_.watch("relaxation", relaxation_), domain);
  const Operator coarse = profile_.watch("coarse", make_q1_solver(domain));
  const Space& q1 = *q1_spaces_.back();
  if (relaxation_->absorb_coarse_level(q1, coarse))
    return profile_.watch("relaxation", relaxation_);
  return std::make_shared<AdditiveCycle>(
      Level{matrix, profile_.watch("relaxation", relaxation_), 1,
            profile_.watch("transfer", std::make_shared<Prolongation>(q1, finest_.space)), coarse});
}

}  // namespace fdmstar
