#include "fdmstar/forms/form.hpp"

#include <cmath>
#include <numeric>

#include "fdmstar/forms/operators/cartesian.hpp"
#include "fdmstar/forms/operators/interior_penalty.hpp"
#include "fdmstar/forms/operators/quadrature_operator.hpp"
#include "fdmstar/forms/operators/riesz_operator.hpp"
#include "fdmstar/kernels/operators/pointwise.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {

bool Discretisation::rule_is_exact() const {
  return rule.exact_degree() >= 2 * space.element().degree();
}

bool Discretisation::separable() const {
  return space.mesh().cartesian() && form.cellwise() && !form.anisotropy && !form.robin &&
         rule_is_exact();
}

// The tuned kernels do better on boxes, unless the rule has many more points than it needs.
bool Discretisation::by_kronecker_products() const {
  if (form.kind == Form::Kind::riesz) return false;
  const Basis& basis = space.element().components[0].basis(0);
  const bool many_points =
      form.kind == Form::Kind::elasticity && !basis.nodal() && rule.size() > basis.degree() + 2;
  return separable() &&
         (space.element().piola || basis.kind() == BasisKind::hierarchical || many_points);
}

std::unique_ptr<LinearOperator> make_cell_operator(const Discretisation& problem) {
  if (problem.form.kind == Form::Kind::riesz) return std::make_unique<RieszOperator>(problem);
  if (problem.by_kronecker_products()) return make_cartesian_operator(problem.space, problem.form);
  return std::make_unique<QuadratureOperator>(problem);
}

std::unique_ptr<LinearOperator> make_operator(const Discretisation& problem) {
  std::unique_ptr<LinearOperator> cells = make_cell_operator(problem);
  if (problem.space.element().continuous() || problem.space.element().form_degree) return cells;
  return std::make_unique<InteriorPenalty>(problem, std::move(cells));
}

double operator_bytes(const Element& element, const Form& form, int points, Geometry geometry,
                      double cells) {
  const int dim = element.dim;
  const double in_cell = std::pow(points, dim);
  int at_point = form.kind == Form::Kind::elasticity ? dim * dim + 1 : kernels::metric_size(dim);
  if (geometry == Geometry::computed && form.anisotropy.cellwise()) at_point = 0;
  at_point += (form.mu.cellwise() ? 0 : 1) + (form.lambda.cellwise() ? 0 : 1) +
              (form.reaction.is(0) ? 0 : 1);
  const double on_facets = 2 * dim * in_cell / points * (dim + 2 * element.component_count());
  const double workspace = busy_threads(std::ceil(cells / kernels::lanes())) * kernels::lanes() *
                           4 * element.component_count() * in_cell;
  const double per_cell = at_point * in_cell + (element.continuous() ? 0 : on_facets);
  return sizeof(double) * ((cells + kernels::lanes()) * per_cell + workspace);
}

}  // namespace fdmstar
