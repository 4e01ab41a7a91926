#include "fdmstar/solver/preconditioner.hpp"

#include <fmt/format.h>

#include "fdmstar/assembly/form_matrices.hpp"
#include "fdmstar/assembly/global_matrices.hpp"
#include "fdmstar/assembly/q1.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/external/amg.hpp"
#include "fdmstar/external/auxiliary_space_amg.hpp"
#include "fdmstar/external/direct_solver.hpp"
#include "fdmstar/forms/geometry/point_geometry.hpp"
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
  if (plan.is_de_rham() && !entry.make_for_forms)
    throw NotApplicable(
        "it does not serve H(curl) or H(div); use fdm-hiptmair, fdm, lor-amg or jacobi");
  if (plan.is_de_rham()) return;
  if (!entry.make) throw NotApplicable("it serves only Problem::equation = \"hcurl\" and hdiv");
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
  if (plan.is_saddle_point() && entry.serves < Serves::continuous)
    throw NotApplicable("it does not serve Problem::equation = \"mixed\"; the fdm family does");
  if (!plan.scalar() && entry.serves < Serves::continuous_primal)
    throw NotApplicable("it serves only Problem::equation = \"poisson\"");
  if (plan.cycle == Cycle::halving && !plan.continuous())
    throw NotApplicable(
        "SolverOptions::cycle = Cycle::halving needs SolverOptions::element = "
        "ElementFamily::continuous");
}

/// Eight steps of Lanczos can fall short of the largest eigenvalue by about this factor.
constexpr double spectrum_margin = 1.15;

/// If c is small, M makes of a random load almost only a field in the kernel of d, and Lanczos
/// would not see the rest of the spectrum. A times that load has little in the kernel, so this adds
/// it, at the same size in the norm of M.
void add_part_outside_kernel(const Communicator& communicator, const LinearOperator& a,
                             const LinearOperator& m, Span load) {
  Vector product(load.size());
  Vector relaxed(load.size());
  const auto square = [&](ConstSpan r) {
    m.apply(r, relaxed);
    return dot(communicator, r, relaxed);
  };
  a.apply(load, product);
  if (const double of_product = square(product); of_product > 0)
    axpby(std::sqrt(square(load) / of_product), product, 1, load);
}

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
  const bool rough = plan_.preset == Preset::fast && plan_.surrogate && !entry_.is_registered &&
                     plan_.continuous() && problem.form.cellwise() && points < problem.rule.size();
  const Discretisation modelled{
      problem.space, rescaled ? levelled_form(problem.form, domain_.steps) : problem.form,
      rough ? gauss_rule(points) : problem.rule};
  std::unique_ptr<Relaxation> relaxation =
      (plan_.is_de_rham() ? entry_.make_for_forms : entry_.make)(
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
                              similar_element(finest_.space.element(), degree, basis),
                              domain_.dirichlet.back());
}

std::pair<Preconditioner::Operator, const Space*> Preconditioner::make_coarse_solver_of_forms() {
  const Space& space = add_space(1, BasisKind::lobatto);
  const int points = space.mesh().list().geometry_degree + 2;
  const Rule rule = finest_.form.cellwise() ? gauss_rule(points) : finest_.rule;
  SparseMatrix matrix = assemble_lowest_order_form({space, finest_.form, rule}, budget_);
  // A mass that is lost in the rounding of the stiffness would leave the matrix indefinite.
  for (std::int32_t row = 0; row < space.free_size(); ++row) {
    if (!matrix.pattern.line(row).empty())
      matrix.values[matrix.pattern.position({row, row})] *= 1 + 4e-15;
  }
  if (plan_.coarse == CoarseSolver::amg)
    return {std::make_shared<AuxiliarySpaceAmg>(matrix, space, budget_), &space};
  return {std::make_shared<DirectSolver>(matrix, space), &space};
}

std::pair<Preconditioner::Operator, const Space*> Preconditioner::make_coarse_solver() {
  if (plan_.is_de_rham()) return make_coarse_solver_of_forms();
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

/// A cycle only preconditions, so p + 1 points serve its levels. The kernels for them are compiled
/// in the nodal basis. A coefficient that varies inside cells needs the operator's own points.
Rule Preconditioner::level_rule(int degree) const {
  const bool cheap =
      plan_.preset == Preset::fast && entry_.basis == BasisKind::lobatto && finest_.form.cellwise();
  if (!cheap) return degree == plan_.degree ? finest_.rule : gauss_rule(degree + 2);
  return (plan_.quadrature == Quadrature::collocated ? lobatto_rule : gauss_rule)(degree + 1);
}

Preconditioner::Operator Preconditioner::smoothed_cycle(Level level, const Spectrum& spectrum,
                                                        bool is_outermost) {
  const bool is_polynomial = *plan_.smoothing > 1 || plan_.smoothing_range;
  level.damping = is_polynomial ? 1 : schwarz_damping(spectrum);
  if (is_polynomial) {
    level.relaxation =
        std::make_shared<Chebyshev>(level.matrix, level.relaxation, *plan_.smoothing,
                                    spectrum_margin * spectrum.largest, plan_.smoothing_range);
  }
  if (is_outermost) {
    // The V-cycle is positive definite if |1 - damping * eigenvalue| <= 1. With a Chebyshev
    // polynomial the eigenvalues lie in (0, 2).
    const double most = is_polynomial ? 1 : 2 / spectrum.largest;
    level.damping = plan_.request.options.damping.value_or(level.damping);
    if (plan_.request.options.damping && level.damping > most) {
      throw SolverError(
          fmt::format("SolverOptions::damping = {} makes the V-cycle indefinite; here it must be "
                      "at most {:.3g}",
                      level.damping, most));
    }
    damping_ = {level.damping, spectrum};
  }
  const bool halving = plan_.cycle == Cycle::halving;
  return std::make_shared<VCycle>(
      std::move(level),
      halving ? "p-multigrid V-cycle, halving p" : "Hybrid p-multigrid/Schwarz V-cycle",
      "p-coarse");
}

Preconditioner::Cycles Preconditioner::make_v_cycle(
    const Space& space, const Operator& matrix,
    const std::shared_ptr<const Relaxation>& relaxation) {
  const bool finest = &space == &finest_.space;
  const auto watched = [&](const char* region, auto part) {
    return finest ? profile_.watch(region, part) : part;
  };
  const Operator symmetric = watched("relaxation", Operator(relaxation));
  Operator unsymmetric;
  Vector noise = space.noise(0);
  if (finest) null_space_->balance(noise);
  if (plan_.is_de_rham()) add_part_outside_kernel(space.communicator(), *matrix, *symmetric, noise);
  const Spectrum spectrum = estimate_spectrum(space.communicator(), *matrix, *symmetric, noise);
  Spectrum of_unsymmetric{};
  if (plan_.unsymmetric()) {
    unsymmetric = watched("relaxation", relaxation->unsymmetric_variant());
    of_unsymmetric.largest =
        estimate_spectral_radius(space.communicator(), *matrix, *unsymmetric, noise);
  }
  noise = {};

  const int degree = plan_.cycle == Cycle::halving ? space.element().degree() / 2 : 1;
  const Space* below = nullptr;
  Cycles coarse;
  if (degree > *plan_.coarse_degree) {
    below = &add_space(degree, entry_.basis);
    const Discretisation lower{*below, finest_.form, level_rule(degree), plan_.mixed_precision()};
    coarse = make_v_cycle(*below, make_operator_within(budget_, lower), make_relaxation(lower));
  } else {
    std::tie(coarse.symmetric, below) = make_coarse_solver();
    coarse.for_gmres = coarse.symmetric;
  }
  const auto prolongation = watched(
      "transfer", std::shared_ptr<const Coupling>(std::make_shared<Prolongation>(*below, space)));
  Cycles cycles{
      smoothed_cycle({matrix, symmetric, 1, prolongation, watched("coarse", coarse.symmetric)},
                     spectrum, finest && !unsymmetric)};
  if (unsymmetric)
    cycles.for_gmres =
        smoothed_cycle({matrix, unsymmetric, 1, prolongation, watched("coarse", coarse.for_gmres)},
                       of_unsymmetric, finest);
  return cycles;
}

Preconditioner::Cycles Preconditioner::build(const Operator& matrix, const NullSpace& null_space) {
  null_space_ = &null_space;
  if (plan_.cycle == Cycle::none) return {profile_.watch("relaxation", relaxation_)};
  if (plan_.cycle != Cycle::additive) {
    const Discretisation level{finest_.space, finest_.form, level_rule(plan_.degree),
                               finest_.mixed_precision};
    // One relaxation on each side applies the operator too rarely to pay for a second one.
    const bool cheaper = level.rule.size() < finest_.rule.size() && *plan_.smoothing > 1 &&
                         null_space.dimension() == 0;
    if (!cheaper) return make_v_cycle(finest_.space, matrix, relaxation_);
    return make_v_cycle(finest_.space,
                        profile_.watch("operator", Operator(make_operator_within(budget_, level))),
                        relaxation_);
  }
  const auto [solver, space] = make_coarse_solver();
  const Operator coarse = profile_.watch("coarse", solver);
  damping_ = {plan_.request.options.damping.value_or(1)};
  absorbed_coarse_level_ = plan_.coarse_degree == 1 && damping_->factor == 1 &&
                           relaxation_->absorb_coarse_level(*space, coarse);
  if (absorbed_coarse_level_) return {profile_.watch("relaxation", relaxation_)};
  return {std::make_shared<AdditiveCycle>(Level{
      matrix, profile_.watch("relaxation", relaxation_), damping_->factor,
      profile_.watch("transfer", std::make_shared<Prolongation>(*space, finest_.space)), coarse})};
}

std::unique_ptr<LinearOperator> make_operator_within(MemoryBudget& budget, Discretisation problem) {
  const Mesh& mesh = problem.space.mesh();
  const int g = mesh.list().geometry_degree;
  if (problem.form.kind != Form::Kind::riesz && !mesh.cartesian() &&
      g <= kernels::max_mapped_degree &&
      loading_is_quicker(problem.form.kind, mesh.dim(), g, problem.rule.size())) {
    const auto bytes = [&](Geometry geometry) {
      return operator_bytes(problem.space.element(), problem.form, problem.rule.size(), geometry,
                            static_cast<double>(mesh.cells()));
    };
    const double more = bytes(Geometry::stored) - bytes(Geometry::computed);
    problem.saves_memory = !budget.try_reserve(problem.mixed_precision ? more / 2 : more);
  }
  return make_operator(problem);
}

}  // namespace fdmstar
