#include "fdmstar/harness/estimate.hpp"

#include <cmath>

#include "fdmstar/base/team.hpp"
#include "fdmstar/harness/domain.hpp"
#include "fdmstar/operators/point_geometry.hpp"
#include "fdmstar/relax/relaxation.hpp"
#include "fdmstar/solve/krylov.hpp"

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

double vectors_in_use(const Case& c) {
  double cycle = c.smoothing > 1 ? 5 : 2;
  if (c.cycle == "halving") cycle *= 1.5;
  if (find_relaxation(*c.relaxation).basis != BasisKind::fdm) cycle += 1;
  const double blocks = c.problem == "mixed" ? 2 : 0;
  const double data = c.dirichlet.empty() && c.neumann.empty() ? 0 : 3;
  const double corrections = 2;  // a residual, and what it changes
  return 2 + corrections + krylov_vectors(*c.krylov) + cycle + blocks + data;
}

/// Assembly on the finest mesh, and nested dissection on `base_cells`: of order m log m entries
/// for m vertices in 2D, and m^(4/3) in 3D.
double q1_bytes(int dim, double components, double base_cells, double cells) {
  const double cell_matrix = std::pow(components * reference::corners(dim), 2);
  const double factor =
      dim == 2 ? 5 * base_cells * std::log2(base_cells + 1) : 16 * std::pow(base_cells, 4.0 / 3);
  return 26 * cell_matrix * cells + 12 * components * components * factor;
}

}  // namespace

double krylov_vectors(std::string_view krylov) {
  return krylov == "gmres" ? gmres_restart + 2 : (krylov == "minres" ? 6 : 3);
}

double solver_bytes(const Case& c, const MeshTraits& mesh) {
  constexpr double program = 50e6;  // code, libraries and MPI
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
  return program + before_sharing + 1.2 * mesh_bytes(c, cells, mesh.geometry_degree) + star_lists +
         20 * shared * cells + sizeof(double) * vectors_in_use(c) * (solution + pressure) +
         operator_bytes(element, form, quadrature_rule(c).size(), geometry, cells) +
         q1_bytes(dim, components, factorised_cells, cells);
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
