#include "fdmstar/forms/form.hpp"

#include <cmath>
#include <numeric>

#include "fdmstar/forms/cartesian.hpp"
#include "fdmstar/forms/interior_penalty.hpp"
#include "fdmstar/forms/quadrature_operator.hpp"
#include "fdmstar/kernels/pointwise.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {

bool Discretisation::separable() const {
  const bool lobatto = rule.points.front() == -1;
  const int exact_degree = 2 * rule.size() - (lobatto ? 3 : 1);
  const Basis& basis = space.element().components[0].basis(0);
  return space.mesh().cartesian() && form.cellwise() && exact_degree >= 2 * basis.degree() &&
         (!basis.nodal() || basis.degree() <= 3);
}

std::unique_ptr<LinearOperator> make_cell_operator(const Discretisation& problem) {
  if (problem.separable()) return make_cartesian_operator(problem.space, problem.form);
  return std::make_unique<QuadratureOperator>(problem);
}

std::unique_ptr<LinearOperator> make_operator(const Discretisation& problem) {
  std::unique_ptr<LinearOperator> cells = make_cell_operator(problem);
  if (problem.space.element().continuous()) return cells;
  return std::make_unique<InteriorPenalty>(problem, std::move(cells));
}

double operator_bytes(const Element& element, const Form& form, int points, Geometry geometry,
                      double cells) {
  const int dim = element.dim;
  const double in_cell = std::pow(points, dim);
  int at_point = geometry == Geometry::stored ? kernels::metric_size(dim) : 0;
  if (form.kind == Form::Kind::elasticity && geometry != Geometry::separable)
    at_point = dim * dim + 1;
  at_point += (form.mu.cellwise() ? 0 : 1) + (form.lambda.cellwise() ? 0 : 1) +
              (form.reaction.is(0) ? 0 : 1);
  const double on_facets = 2 * dim * in_cell / points * (dim + 2 * element.component_count());
  const double workspace = busy_threads(std::ceil(cells / kernels::lanes())) * kernels::lanes() *
                           4 * element.component_count() * in_cell;
  const double per_cell = at_point * in_cell + (element.continuous() ? 0 : on_facets);
  return sizeof(double) * ((cells + kernels::lanes()) * per_cell + workspace);
}

}  // namespace fdmstar
