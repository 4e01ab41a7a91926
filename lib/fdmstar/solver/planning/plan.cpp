#include "fdmstar/solver/planning/plan.hpp"

#include <fmt/format.h>
#include <cmath>

namespace fdmstar {
namespace {

/// A direct solve gives the fewest iterations, but its cost outgrows the rest on fine meshes, and
/// more processes hardly shorten it. BoomerAMG is weaker on elasticity, which keeps the direct
/// solver for longer.
CoarseSolver fast_coarse_solver(const Plan& plan, const MeshTraits& mesh) {
  // The cells at which MUMPS and BoomerAMG were measured to give equal times, in 2D and 3D.
  constexpr std::array poisson_cells{4'000.0, 2'000.0};
  constexpr std::array elasticity_cells{100'000.0, 7'000.0};
  double largest_direct = (plan.scalar() ? poisson_cells : elasticity_cells)[plan.dim - 2];
  // At a high degree on deformed cells, the finest level dwarfs one more refinement of the coarse
  // one.
  if (plan.degree >= (plan.scalar() ? 15 : 7) && !mesh.cartesian) largest_direct *= 8;
  if (mesh.cells * std::pow(2, plan.dim * plan.refine) <= largest_direct)
    return CoarseSolver::direct;
  return !plan.scalar() && plan.refine > 0 ? CoarseSolver::geometric : CoarseSolver::amg;
}

CoarseSolver default_coarse_solver(const Plan& plan, const MeshTraits& mesh) {
  if (plan.is_de_rham()) {
    // The cells at which MUMPS and hypre were measured to give equal times.
    const double largest_direct = plan.dim == 2 ? 70'000 : 4'500;
    const bool small = mesh.cells * std::pow(2, plan.dim * plan.refine) <= largest_direct;
    return small || plan.preset == Preset::paper ? CoarseSolver::direct : CoarseSolver::amg;
  }
  if (plan.coarse_degree > 1) return CoarseSolver::direct;
  return plan.preset == Preset::fast ? fast_coarse_solver(plan, mesh) : CoarseSolver::geometric;
}

const char* default_relaxation(const Plan& plan, const SolverOptions& given) {
  if (plan.preset == Preset::fast && plan.is_de_rham()) return "fdm-hiptmair";
  if (plan.preset == Preset::paper || !plan.continuous()) return "fdm";
  // At degree 1 a star is a single unknown, and the whole problem is the coarse one.
  const bool plain = plan.scalar() && plan.krylov != Krylov::gmres && !given.cycle &&
                     !given.smoothing && !given.smoothing_range && !given.coarse &&
                     !given.coarse_degree;
  return plan.degree == 1 && plain ? "lor-amg" : "fdm-incomplete";
}

std::optional<SurrogateKind> surrogate_in_use(const Plan& plan,
                                              std::optional<SurrogateKind> given) {
  using enum RelaxationEntry::Surrogates;
  if (plan.relaxation->surrogates == none || plan.is_de_rham()) return {};
  const bool needs_box = plan.relaxation->surrogates == boxes && plan.scalar() && plan.continuous();
  if (needs_box && given != SurrogateKind::fischer) return SurrogateKind::witte;
  const bool can_rescale = plan.continuous() && plan.relaxation->basis != BasisKind::lobatto;
  if (given == SurrogateKind::nodal && !can_rescale) return SurrogateKind::mean;
  return given.value_or(SurrogateKind::mean);
}

Cycle default_cycle(const Plan& plan, const SolverOptions& given) {
  const RelaxationEntry& entry = *plan.relaxation;
  if (plan.preset == Preset::fast && entry.additive_if_fast && !plan.is_saddle_point() &&
      given.smoothing.value_or(1) == 1 && !given.smoothing_range)
    return Cycle::additive;
  // Options of the levels ask for a cycle that has them.
  return entry.cycle == Cycle::none &&
                 (given.smoothing || given.smoothing_range || given.coarse || given.coarse_degree)
             ? Cycle::hybrid
             : entry.cycle;
}

std::vector<std::string> unused_options(const SolverOptions& given, const Plan& plan) {
  std::vector<std::string> warnings;
  const auto warn_if = [&](bool unused, const char* option, const std::string& cause) {
    if (unused)
      warnings.push_back(
          fmt::format("SolverOptions::{} does not apply to {}, and is ignored", option, cause));
  };
  const std::string relaxation =
      fmt::format("SolverOptions::relaxation = \"{}\"", plan.relaxation->name);
  const std::string cause = plan.continuous() ? relaxation
                                              : (plan.is_de_rham() ? "this Problem::equation"
                                                                   : "this SolverOptions::element");
  const std::string cycle = plan.cycle == Cycle::none ? "SolverOptions::cycle = Cycle::none"
                                                      : "SolverOptions::cycle = Cycle::additive";
  warn_if(given.surrogate && given.surrogate != plan.surrogate,
          !plan.surrogate
              ? "surrogate"
              : (given.surrogate == SurrogateKind::nodal ? "surrogate = SurrogateKind::nodal"
                                                         : "surrogate = SurrogateKind::mean"),
          cause);
  warn_if(given.factors && !plan.factors, "factors", relaxation);
  warn_if(given.patches && !plan.patches, "patches", cause);
  warn_if(given.smoothing && !plan.smoothing, "smoothing", cycle);
  warn_if(given.smoothing_range && !plan.smoothing, "smoothing_range", cycle);
  warn_if(given.coarse && !plan.coarse, "coarse", cycle);
  warn_if(given.coarse_degree && given.coarse_degree != plan.coarse_degree, "coarse_degree",
          plan.coarse ? "Problem::degree = 1" : cycle);
  return warnings;
}

Statement statement_of(const Request& request, int dim) {
  using enum Statement::Cracks;
  const SolverOptions& options = request.options;
  // The paper's Table 3 goes up to lambda = 1000 on purpose, to show what then happens.
  return {request.equation,
          dim,
          request.degree,
          options.element,
          options.refine,
          request.mesh_is_generated ? impossible : (options.allow_cracks ? allowed : refused),
          request.default_support,
          options.preset == Preset::paper ? 1000.0 : 100.0};
}

}  // namespace

MeshTraits traits_of(const Mesh& base) {
  return {base.dim(), static_cast<double>(base.cells()), base.cartesian(),
          base.list().geometry_degree};
}

SolverOptions Plan::options_in_force() const {
  SolverOptions options = request.options;
  options.relaxation = relaxation->name;
  options.surrogate = surrogate;
  options.factors = factors;
  options.patches = patches;
  options.cycle = cycle;
  options.smoothing = smoothing;
  options.smoothing_range = smoothing_range;
  options.coarse = coarse;
  options.coarse_degree = coarse_degree;
  options.krylov = krylov;
  options.precision = precision;
  return options;
}

Rule Plan::rule() const {
  if (quadrature == Quadrature::gauss) return gauss_rule(degree + 2);
  return lobatto_rule(quadrature == Quadrature::collocated ? degree + 1 : 3 * (degree + 1) / 2);
}

Plan make_plan(const Request& request, const MeshTraits& mesh, const Communicator& communicator) {
  Plan plan;
  plan.request = with_defaults(request, communicator);
  plan.mesh = mesh;
  const SolverOptions& given = plan.request.options;
  static_cast<Statement&>(plan) = statement_of(request, mesh.dim);
  plan.preset = given.preset;
  plan.quadrature = *given.quadrature;
  plan.krylov = *given.krylov;
  plan.rtol = given.rtol;
  plan.max_iterations = given.max_iterations;
  plan.threads = *given.threads;
  plan.memory_limit = *given.memory_limit;

  plan.relaxation = &find_relaxation(given.relaxation.value_or(default_relaxation(plan, given)));
  // For forms, only the relaxation that treats the kernel of d apart can bear single precision.
  const bool single_pays =
      plan.preset == Preset::fast &&
      (plan.is_de_rham() ? !plan.relaxation->make : plan.continuous() && plan.relaxation->iterates);
  plan.precision =
      given.precision.value_or(single_pays ? Arithmetic::mixed : Arithmetic::double_precision);
  plan.surrogate = surrogate_in_use(plan, given.surrogate);
  if (plan.relaxation->rounds_factors)
    plan.factors = given.factors.value_or(plan.mixed_precision() ? Precision::single_precision
                                                                 : Precision::double_precision);
  if (plan.relaxation->merges_stars && plan.continuous())
    plan.patches = given.patches.value_or(PatchKind::vertex);
  plan.cycle = given.cycle.value_or(default_cycle(plan, given));
  if (plan.cycle == Cycle::hybrid || plan.cycle == Cycle::halving) {
    plan.smoothing = given.smoothing.value_or(plan.relaxation->smoothing);
    plan.smoothing_range = given.smoothing_range;
  }
  if (plan.cycle != Cycle::none) {
    plan.coarse_degree = std::min(given.coarse_degree.value_or(1), plan.degree);
    plan.coarse = given.coarse.value_or(default_coarse_solver(plan, mesh));
  }
  plan.warnings = unused_options(given, plan);
  return plan;
}

}  // namespace fdmstar
