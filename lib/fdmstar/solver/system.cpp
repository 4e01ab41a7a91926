#include "fdmstar/solver/system.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "fdmstar/errors.hpp"
#include "fdmstar/external/blas.hpp"
#include "fdmstar/forms/operators/general_operator.hpp"
#include "fdmstar/forms/operators/pressure.hpp"
#include "fdmstar/forms/operators/quadrature_operator.hpp"
#include "fdmstar/forms/operators/riesz_operator.hpp"
#include "fdmstar/linalg/diagonal.hpp"
#include "fdmstar/multigrid/saddle_point.hpp"
#include "fdmstar/parallel/mpi_job.hpp"
#include "fdmstar/parallel/threads.hpp"
#include "fdmstar/parallel/vector_ranges.hpp"
#include "fdmstar/solver/planning/precision.hpp"
#include "fdmstar/solver/planning/preset.hpp"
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
    : plan_(with_suitable_precision(domain, std::move(plan))),
      domain_(&domain),
      spaces_(std::make_shared<SolutionSpace>(domain.meshes,
                                              solution_element(plan_, plan_.relaxation->basis),
                                              domain.dirichlet.back(), domain.model)),
      space_(spaces_->space),
      discretisation_{space_, domain.model.form, plan_.rule()},
      parts_(std::make_unique<Preconditioner>(plan_, domain, space_, budget, profile)),
      null_space_(communicator()) {
  const VectorSplit split(space_.size(), space_.interior_size());
  budget.reserve(2.0 * sizeof(double) *
                 static_cast<double>(space_.size() * domain.floating.count * plan_.components()));
  null_space_ = make_null_space(domain, discretisation_);
  scaled_stiffness_ =
      make_operator_within(budget, {space_, discretisation_.form.times(1 / plan_.unit),
                                    discretisation_.rule, plan_.mixed_precision()});
  stiffness_ = in_true_units(scaled_stiffness_, plan_.unit);
  if (plan_.unsymmetric() && !plan_.mixed_precision())
    budget.reserve(static_cast<double>(sizeof(double) * gmres_restart * space_.size()));
  matrix_ = profile.watch("operator", stiffness_);
  const auto cycles = parts_->build(profile.watch("operator", scaled_stiffness_), null_space_);
  if (plan_.is_saddle_point()) add_pressure(profile);
  use_preconditioner(cycles);
  look_for_condensed_form(profile);
  if (space_.element().basis() == BasisKind::fdm) return;
  fdm_space_ = std::make_unique<Space>(
      space_, similar_element(space_.element(), plan_.degree, BasisKind::fdm));
  from_fdm_ = profile.watch("basis", std::make_shared<Prolongation>(*fdm_space_, space_));
}

void PreconditionedSystem::look_for_condensed_form(Profile& profile) {
  const auto* matrix = dynamic_cast<const QuadratureOperator*>(stiffness_.get());
  const auto* relaxation = dynamic_cast<const CondensedRelaxation*>(parts_->whole());
  if (matrix == nullptr || relaxation == nullptr || plan_.krylov != Krylov::cg ||
      plan_.degree == 1 || plan_.surrogate != SurrogateKind::mean || null_space_.dimension() > 0)
    return;
  if (communicator().min(matrix->has_only_boxes() ? 1 : 0) > 0)
    condensed_.emplace(space_, *matrix, *relaxation, profile);
}

template <class T>
double PreconditionedSystem::residual_norm(ConstSpanOf<T> r) const {
  if (!from_fdm_) return norm(communicator(), r);
  const std::span<T> modal = fdm_residual_.get<T>(space_.size());
  from_fdm_->apply_transpose(r, modal);
  return norm(communicator(), modal);
}
template double PreconditionedSystem::residual_norm<double>(ConstSpan) const;

double PreconditionedSystem::rough_square(const LinearOperator& matrix, double unit, ConstSpan x,
                                          const Workspace& workspace) const {
  const auto square_of = [&]<class T>(std::span<const T> in) {
    auto product = workspace.of<T>().zeros(std::ssize(in));
    matrix.apply(in, product);
    return std::abs(dot(communicator(), in, product));
  };
  if (!plan_.mixed_precision()) return square_of(x);
  const double size = norm(communicator(), x);
  if (size == 0) return 0;
  auto rounded = workspace.of<float>().zeros(std::ssize(x));
  scale(1 / size, x, rounded);
  return size * (size * unit) * square_of(ConstSingleSpan(rounded));
}

void PreconditionedSystem::precondition_roughly(ConstSpan r, Span z,
                                                const Workspace& workspace) const {
  if (!plan_.mixed_precision()) return symmetric_preconditioner_->apply(r, z);
  const double size = norm(communicator(), r);
  if (size == 0) return fill(z, 0);
  auto in = workspace.of<float>().zeros(std::ssize(r));
  auto out = workspace.of<float>().zeros(std::ssize(r));
  scale(1 / size, r, in);
  symmetric_preconditioner_->apply(ConstSingleSpan(in), out);
  scale(size / plan_.unit, out, z);
}

void PreconditionedSystem::add_pressure(Profile& profile) {
  const Space& pressure = spaces_->pressure.emplace(space_.mesh(), pressure_element(plan_));
  const Coefficient& compliance = domain_->model.compliance;
  divergence_ =
      profile.watch("divergence", make_divergence(discretisation_, *stiffness_, pressure));
  if (!compliance.is(0)) pressure_mass_ = make_pressure_mass(discretisation_, pressure, compliance);
  if (auto fused = make_fused_saddle_point(discretisation_, *stiffness_, pressure, compliance)) {
    matrix_ = profile.watch("operator", std::shared_ptr<const LinearOperator>(std::move(fused)));
  } else {
    matrix_ = std::make_shared<SaddlePoint>(matrix_, divergence_, pressure_mass_, pressure.size());
  }
  const auto schur = [](double mu, double over_lambda) { return 1 / mu + over_lambda; };
  pressure_weights_ = mass_diagonal(pressure, discretisation_.rule,
                                    combined(discretisation_.form.mu, compliance, schur));
  pressure_block_ = std::make_shared<InverseDiagonal>(pressure_weights_);
}

void PreconditionedSystem::use_preconditioner(const Preconditioner::Cycles& for_displacement) {
  const auto finished = [&](const Preconditioner::Operator& cycle) -> Preconditioner::Operator {
    auto scaled = in_true_units(cycle, 1 / plan_.unit);
    return null_space_.dimension() > 0 ? std::make_shared<Centred>(scaled, null_space_) : scaled;
  };
  symmetric_preconditioner_ = preconditioner_ = finished(for_displacement.symmetric);
  if (for_displacement.for_gmres) preconditioner_ = finished(for_displacement.for_gmres);
  if (!plan_.is_saddle_point()) return;
  displacement_block_ = preconditioner_;
  symmetric_preconditioner_ =
      std::make_shared<BlockPreconditioner>(displacement_block_, pressure_block_);
  use_krylov(plan_.krylov);
}

bool PreconditionedSystem::switch_to(Plan plan, MemoryBudget& budget, Profile& profile) {
  const MemoryBudget before = budget;
  plan.unit = plan_.unit;
  if (!plan_.mixed_precision()) plan.precision = Arithmetic::double_precision;
  try {
    // Those of the true operator work in any basis. The low-order one needs nodes, but no matrix.
    std::unique_ptr<Space> nodal;
    if (plan.relaxation->basis == BasisKind::lobatto && !from_fdm_)
      nodal = std::make_unique<Space>(space_.mesh(), solution_element(plan, BasisKind::lobatto),
                                      domain_->dirichlet.back());
    auto parts =
        std::make_unique<Preconditioner>(plan, *domain_, nodal ? *nodal : space_, budget, profile);
    auto cycles = parts->build(profile.watch("operator", scaled_stiffness_), null_space_);
    if (nodal) cycles.symmetric = std::make_shared<InOtherBasis>(cycles.symmetric, *nodal, space_);
    use_preconditioner(cycles);
    condensed_.reset();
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
  if (!plan_.is_saddle_point()) return stiffness;
  return std::make_shared<SaddlePoint>(stiffness, divergence_, pressure_mass_,
                                       pressure_space()->size());
}

double PreconditionedSystem::displacement_energy(ConstSpan x, const Workspace& workspace) const {
  auto room = workspace.zeros(matrix_->size());
  const Span product = Span(room).first(space_.size());
  stiffness_->apply(x.first(space_.size()), product);
  return std::abs(dot(communicator(), x.first(space_.size()), product));
}

double PreconditionedSystem::mass_energy(ConstSpan u) const {
  return plan_.unit * dynamic_cast<const RieszOperator&>(*scaled_stiffness_).mass_energy(u);
}

double PreconditionedSystem::pressure_energy(ConstSpan x, const Workspace& workspace) const {
  if (!plan_.is_saddle_point()) return 0;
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

KrylovResult PreconditionedSystem::solve(ConstSpan b, Span x, KrylovOptions options) {
  const auto method =
      plan_.krylov == Krylov::cg ? cg : (plan_.krylov == Krylov::minres ? minres : gmres);
  if (from_fdm_) {
    options.norm = {[this](ConstSpan r) { return residual_norm(r); },
                    [this](ConstSingleSpan r) { return residual_norm<float>(r); }};
  }
  options.mixed_precision = plan_.mixed_precision();
  options.unit = plan_.unit;
  options.flexible = plan_.unsymmetric();
  std::optional<KrylovResult> condensed;
  if (condensed_ && options.max_iterations > 0) condensed = condensed_->solve(b, x, options);
  KrylovResult result = condensed
                            ? std::move(*condensed)
                            : method(communicator(), *matrix_, *preconditioner_, b, x, options);
  if (result.left_single_at) {
    plan_.precision = Arithmetic::double_precision;
    explain(plan_, fmt::format("double precision from iteration {}, because single was too coarse",
                               *result.left_single_at));
  }
  return result;
}

KrylovResult PreconditionedSystem::correct(const LinearOperator& matrix, ConstSpan r, Span dx,
                                           KrylovOptions options) const {
  options.preconditioned_norm = true;
  return (plan_.is_saddle_point() ? minres : cg)(communicator(), matrix, *symmetric_preconditioner_,
                                                 r, dx, options);
}

Description PreconditionedSystem::describe() const {
  std::string name = fmt::format("GMRES({})", gmres_restart);
  if (plan_.krylov != Krylov::gmres) name = plan_.krylov == Krylov::cg ? "PCG" : "MINRES";
  return {"Krylov solver: " + name, {in_role("Operator", *matrix_), preconditioner_->describe()}};
}

}  // namespace fdmstar
