#include "fdmstar/solver/planning/memory_estimate.hpp"

#include <cmath>
#include "fdmstar/errors.hpp"
#include "fdmstar/forms/geometry/point_geometry.hpp"
#include "fdmstar/linalg/krylov.hpp"
#include "fdmstar/parallel/threads.hpp"
#include "fdmstar/problem/domain.hpp"

namespace fdmstar {
namespace {

// These sizes were measured, and hold within a factor of 1.5 together.
/// Code, libraries and MPI; and what PETSc adds on several processes.
constexpr double program_bytes = 40e6;
constexpr double petsc_bytes = 15e6;
/// Per cell, in 2D and 3D: the topology, and the tables that build it.
constexpr std::array topology_bytes{300.0, 700.0};
/// Per corner of a cell: its entry in a star, while the stars are sorted into classes.
constexpr double star_list_bytes = 100;
/// Per shared coefficient of a cell: the tables of the restrictions, and the stars' copies.
constexpr double shared_coefficient_bytes = 12;
/// Per entry of a cell's Q1 matrix: while it is assembled, and in the coarse solver's copies.
constexpr double q1_assembly_bytes = 14;
constexpr double q1_matrix_bytes = 12;
/// A value and an index.
constexpr double sparse_entry_bytes = 12;

/// A form that stores as much as the problem's can.
Form form_like(const Plan& plan, const Problem& problem) {
  const auto like = [](const Piecewise& given) {
    const auto is_constant = [](const OnGroup& piece) {
      return piece.value.constant().has_value();
    };
    if (std::ranges::all_of(given.pieces, is_constant))
      return Coefficient(given.pieces.empty() ? 0 : 1);
    return Coefficient([](const Point&, Index) { return 1; }, Coefficient::Varies::within_cells);
  };
  if (plan.is_de_rham())
    return {Form::Kind::riesz, like(problem.coefficient), 0, like(problem.reaction)};
  if (plan.scalar()) {
    Form form{Form::Kind::poisson, like(problem.coefficient), 0, like(problem.reaction)};
    for (const OnGroup& piece : problem.coefficient.pieces) {
      if (piece.value.off_diagonal() != nullptr)
        form.anisotropy = {[](const Point&, Index) { return Tensor{}; }, form.mu.cellwise(), false};
    }
    return form;
  }
  const Coefficient from_young =
      combined(like(problem.young), like(problem.poisson_ratio), std::plus());
  return {Form::Kind::elasticity, combined(like(problem.mu), from_young, std::plus()),
          combined(like(problem.lambda), from_young, std::plus()), like(problem.reaction)};
}

/// Those that the preconditioner keeps, with the solution and the right-hand side.
double lasting_vectors(const Plan& plan, const Problem& problem) {
  double cycle = plan.smoothing > 1 ? 5 : 2;
  if (plan.cycle == Cycle::halving) cycle *= 1.5;
  if (plan.relaxation->basis != BasisKind::fdm) cycle += 1;
  const double blocks = plan.is_saddle_point() ? 2 : 0;
  const double boundary_values = problem.dirichlet.empty() && problem.robin.empty() ? 0 : 4;
  return 2 + cycle + blocks + boundary_values;
}

/// A stack and a heap for each thread. One with work also has scratch space, on a huge page unless
/// it is small, and the geometry of a batch.
double thread_bytes(const Plan& plan, double cells) {
  constexpr double stack_and_heap = 0.12e6;
  constexpr double arrays_per_batch = 20;
  constexpr double largest_small_scratch = 0.4e6;
  constexpr double huge_page_and_geometry = 2.5e6;
  const double at_points =
      std::pow(plan.rule().size(), plan.dim) * kernels::lanes() * sizeof(double);
  const double scratch = arrays_per_batch * plan.components() * at_points;
  const double per_busy_thread = scratch < largest_small_scratch ? scratch : huge_page_and_geometry;
  return plan.threads * stack_and_heap + busy_threads(cells / kernels::lanes()) * per_busy_thread;
}

/// Nested dissection leaves of order m log m entries for m vertices in 2D, and m^(4/3) in 3D.
double q1_factor_bytes(const Plan& plan, double cells) {
  if (plan.coarse == CoarseSolver::geometric) cells /= std::pow(2, plan.dim * plan.refine);
  if (plan.coarse != CoarseSolver::direct && plan.coarse != CoarseSolver::geometric) return 0;
  const double entries =
      plan.dim == 2 ? 5 * cells * std::log2(cells + 1) : 16 * std::pow(cells, 4.0 / 3);
  // A separator has about as many faces as vertices, and twice as many edges.
  if (plan.is_de_rham())
    return sparse_entry_bytes * (plan.equation == Equation::hcurl && plan.dim == 3 ? 3 : 1) *
           entries;
  return sparse_entry_bytes * plan.components() * plan.components() * entries;
}

/// The operator reserves for itself what it stores only for the sake of speed.
Geometry geometry_of(const MeshTraits& mesh) {
  return mesh.geometry_degree <= kernels::max_mapped_degree ? Geometry::computed : Geometry::stored;
}

/// In both precisions if the plan has two. See FormMass::method_for.
double riesz_operator_bytes(const Plan& plan, const Form& form, const MeshTraits& mesh,
                            double cells) {
  const int derived_components = plan.equation == Equation::hcurl && plan.dim == 3 ? 3 : 1;
  double per_point = 0;
  for (const auto& [components, weight] :
       {std::pair(plan.dim, &form.reaction), std::pair(derived_components, &form.mu)}) {
    if (mesh.cartesian && weight->cellwise() && plan.relaxation->basis == BasisKind::fdm) continue;
    const bool computed = components == 3 && mesh.geometry_degree == 1;
    per_point += computed ? (weight->cellwise() ? 0 : 1) : kernels::metric_size(components);
  }
  const double bytes = sizeof(double) * (plan.mixed_precision() ? 1.5 : 1);
  return bytes * per_point * std::pow(plan.rule().size(), plan.dim) * (cells + kernels::lanes());
}

/// For one process's cells of the finest mesh.
double share_bytes(const Plan& plan, const Problem& problem, const MeshTraits& mesh, double cells) {
  const Element element = solution_element(plan);
  const double corners = plan.components() * reference::corners(plan.dim);
  const double on_a_side = plan.degree * std::pow(cells, 1.0 / plan.dim) + 1;
  const double unknowns = plan.element == ElementFamily::continuous
                              ? plan.components() * std::pow(on_a_side, plan.dim)
                              : cells * element.size();
  const double pressures = plan.is_saddle_point() ? cells * pressure_element(plan).size() : 0;
  const double vector = sizeof(double) * (unknowns + pressures);
  const double interior = plan.components() * std::pow(plan.degree - 1, plan.dim);
  const double shared =
      plan.element == ElementFamily::discontinuous ? 0 : element.size() - interior;
  // The matrices of forms reserve their own assembly.
  const double q1_entries = plan.is_de_rham() ? 0 : cells * corners * corners;
  const Form form = form_like(plan, problem);
  const double of_operator = plan.is_de_rham() ? riesz_operator_bytes(plan, form, mesh, cells)
                                               : operator_bytes(element, form, plan.rule().size(),
                                                                geometry_of(mesh), cells);

  // The set-up frees its lists and cell matrices before the Krylov method allocates.
  const double during_set_up = star_list_bytes * corners * cells + q1_assembly_bytes * q1_entries;
  const double during_solve = (krylov_vectors(plan.krylov) + 2) * vector;  // with one correction
  return mesh_bytes(mesh, cells) + std::max(during_set_up, during_solve) +
         shared_coefficient_bytes * shared * cells + lasting_vectors(plan, problem) * vector +
         of_operator + q1_matrix_bytes * q1_entries + q1_factor_bytes(plan, cells) +
         thread_bytes(plan, cells);
}

}  // namespace

double mesh_bytes(const MeshTraits& mesh, double cells) {
  const double nodes = std::pow(mesh.geometry_degree + 1, mesh.dim);
  return cells * (nodes * sizeof(Point) + topology_bytes[mesh.dim - 2]);
}

double krylov_vectors(Krylov krylov) {
  return krylov == Krylov::gmres ? gmres_restart + 2 : (krylov == Krylov::minres ? 6 : 3);
}

void reserve_for_solver(const Plan& plan, const Problem& problem, const MeshTraits& mesh,
                        int processes, MemoryBudget& budget) {
  const double busy_processes = std::min<double>(processes, mesh.cells);
  const double cells = mesh.cells * std::pow(2, plan.dim * plan.refine) / busy_processes;
  // Every process reads the whole base mesh.
  const double for_sharing =
      processes > 1 ? program_bytes + petsc_bytes + mesh_bytes(mesh, mesh.cells) : 0;
  budget.reserve(program_bytes + for_sharing + share_bytes(plan, problem, mesh, cells));
  if (std::max(cells, mesh.cells) > max_cells) {
    throw InputError(
        "the mesh has more cells than one process can number; use fewer, or lower "
        "SolverOptions::refine");
  }
}

}  // namespace fdmstar
