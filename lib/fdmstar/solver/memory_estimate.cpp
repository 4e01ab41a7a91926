#include "fdmstar/solver/memory_estimate.hpp"

#include <cmath>

#include "fdmstar/forms/point_geometry.hpp"
#include "fdmstar/linalg/krylov.hpp"
#include "fdmstar/parallel/communicator.hpp"
#include "fdmstar/parallel/threads.hpp"
#include "fdmstar/problem/domain.hpp"
#include "fdmstar/relax/relaxation.hpp"

namespace fdmstar {
namespace {

/// Nodes, topology and the tables that build it.
double mesh_bytes(const Case& c, double cells, int geometry_degree) {
  const double nodes = std::pow(geometry_degree + 1, *c.dim);
  return cells * (nodes * sizeof(Point) + (*c.dim == 2 ? 300 : 700));
}

/// A form that stores as much as the case's can.
Form form_like(const Case& c) {
  const auto like = [](const Pieces& pieces) {
    return pieces.empty() ? Coefficient(0)
                          : Coefficient([](const Point&, Index) { return 1; },
                                        Coefficient::Varies::within_cells);
  };
  if (c.problem == "poisson")
    return {Form::Kind::poisson, like(c.coefficient), 0, like(c.reaction)};
  return {Form::Kind::elasticity, like(c.mu), like(c.lambda_pieces), like(c.reaction)};
}

/// Those that the preconditioner keeps, with the solution and the right-hand side.
double lasting_vectors(const Case& c) {
  double cycle = c.smoothing > 1 ? 5 : 2;
  if (c.cycle == "halving") cycle *= 1.5;
  if (find_relaxation(*c.relaxation).basis != BasisKind::fdm) cycle += 1;
  const double blocks = c.problem == "mixed" ? 2 : 0;
  const double data = c.dirichlet.empty() && c.neumann.empty() ? 0 : 3;
  return 2 + cycle + blocks + data;
}

/// A stack and a heap for each thread. One with work also has scratch space, on a huge page unless
/// it is small, and the geometry of a batch.
double thread_bytes(const Case& c, int components, double cells) {
  constexpr double stack_and_heap = 0.12e6;
  constexpr double arrays_per_batch = 20;
  const double at_points =
      sizeof(double) * kernels::lanes() * std::pow(quadrature_rule(c).size(), *c.dim);
  const double scratch = arrays_per_batch * components * at_points;
  const double per_busy_thread = scratch < 0.4e6 ? scratch : 2.5e6;
  return *c.threads * stack_and_heap + busy_threads(cells / kernels::lanes()) * per_busy_thread;
}

/// Nested dissection leaves of order m log m entries for m vertices in 2D, and m^(4/3) in 3D.
double q1_factor_bytes(int dim, double components, double cells) {
  const double entries =
      dim == 2 ? 5 * cells * std::log2(cells + 1) : 16 * std::pow(cells, 4.0 / 3);
  return 12 * components * components * entries;
}

}  // namespace

double krylov_vectors(std::string_view krylov) {
  return krylov == "gmres" ? gmres_restart + 2 : (krylov == "minres" ? 6 : 3);
}

double solver_bytes(const Case& c, const MeshTraits& mesh) {
  // Code, libraries and MPI; and on several processes PETSc.
  const double program = Team::current().alone() ? 40e6 : 55e6;
  const int dim = *c.dim;
  const Element element = solution_element(c);
  const double components = element.component_count();
  const double whole_base = mesh.cells / std::pow(2, dim * c.refine);
  const double processes = std::min<double>(Team::current().size(), whole_base);
  const double cells = mesh.cells / processes;
  const double before_sharing =
      processes > 1 ? program + mesh_bytes(c, whole_base, mesh.geometry_degree) : 0;
  const double base_cells = whole_base / processes;
  const Form form = form_like(c);
  const double on_a_side = c.degree * std::pow(cells, 1.0 / dim) + 1;
  const double solution =
      c.element == "q" ? components * std::pow(on_a_side, dim) : cells * element.size();
  const double pressure = c.problem == "mixed" ? cells * pressure_element(c).size() : 0;
  const double shared =
      c.element == "dq" ? 0 : element.size() - components * std::pow(c.degree - 1, dim);
  Geometry geometry = computes_metric(mesh.geometry_degree, quadrature_rule(c).size())
                          ? Geometry::computed
                          : Geometry::stored;
  if (mesh.cartesian && form.cellwise() && c.quadrature != "collocated" &&
      !element.components[0].basis(0).nodal())
    geometry = Geometry::separable;
  const double factorised_cells =
      c.coarse == "direct" ? cells : (c.coarse == "geometric" ? base_cells : 0);
  const double star_lists = components * cells * 100 * reference::corners(dim);
  const double q1_entries = cells * std::pow(components * reference::corners(dim), 2);
  const double vector = sizeof(double) * (solution + pressure);
  // The set-up frees its lists and cell matrices before the Krylov method allocates.
  const double during_set_up = star_lists + 14 * q1_entries;
  const double during_solve = (krylov_vectors(*c.krylov) + 2) * vector;  // with one correction
  return program + before_sharing + mesh_bytes(c, cells, mesh.geometry_degree) +
         std::max(during_set_up, during_solve) + 12 * shared * cells + lasting_vectors(c) * vector +
         operator_bytes(element, form, quadrature_rule(c).size(), geometry, cells) +
         12 * q1_entries + q1_factor_bytes(dim, components, factorised_cells) +
         thread_bytes(c, element.component_count(), cells);
}

double estimated_cost(const Case& c, double unknowns) {
  constexpr double start_up = 0.1;
  const double dim = *c.dim;
  // Guesses of the iterations, and of the time for each unknown in one of them.
  double iterations = 5 * dim;
  if (c.mesh.starts_with("kershaw")) iterations *= 7;
  if (c.mesh == "unstructured") iterations *= 1.6;
  if (c.problem == "elasticity") iterations *= 1.5 + std::sqrt(c.lambda.value_or(1)) / 1.5;
  if (c.problem == "mixed") iterations *= c.krylov == "gmres" ? 2.5 : 5;
  double seconds = dim == 2 ? 3e-8 : 6e-8;
  if (c.mesh != "cartesian") seconds *= dim == 2 ? 2 : 2 + c.degree / 3.0;
  if (c.element != "q") seconds *= dim == 2 ? 2.5 : 4 + c.degree / 3.0;
  return start_up + unknowns * (iterations + 8) * seconds;
}

}  // namespace fdmstar
