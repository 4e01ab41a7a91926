#pragma once

#include <memory>

#include "fdmstar/forms/coefficient.hpp"
#include "fdmstar/interval/quadrature.hpp"
#include "fdmstar/linalg/linear_operator.hpp"
#include "fdmstar/space/space.hpp"

namespace fdmstar {

/// A symmetric bilinear form: (mu grad v, grad u), or (2 mu eps(v), eps(u)) + (lambda div v, div
/// u); plus (reaction v, u). On a broken space mu and lambda are uniform.
struct Form {
  enum class Kind { poisson, elasticity };

  Kind kind = Kind::poisson;
  Coefficient mu = 1;
  Coefficient lambda = 0;
  Coefficient reaction = 0;

  static Form poisson() { return {}; }
  static Form elasticity(double mu, double lambda) { return {Kind::elasticity, mu, lambda}; }

  int components(int dim) const { return kind == Kind::poisson ? 1 : dim; }
  bool cellwise() const { return mu.cellwise() && lambda.cellwise() && reaction.cellwise(); }

  /// The form couples component c with itself by the sum over i of this times (d_i v, d_i u).
  double diagonal_coefficient(int c, int i, double mu_here, double lambda_here) const {
    return mu_here + (kind == Kind::elasticity && c == i ? mu_here + lambda_here : 0);
  }
};

/// A form on a space, with the rule that integrates it.
struct Discretisation {
  const Space& space;
  Form form;
  Rule rule;

  /// Whether the cells are boxes with constant coefficients, the rule is exact on them, and the
  /// basis is modal or of low degree, so that exact 1D matrices are cheaper than points.
  bool separable() const;
};

/// The matrix-free operator, with interior penalty terms on the facets where the space is broken.
/// A nonzero x on constrained unknowns acts on the free rows, as a lifting needs.
std::unique_ptr<LinearOperator> make_operator(const Discretisation& problem);

/// Its cell integrals alone.
std::unique_ptr<LinearOperator> make_cell_operator(const Discretisation& problem);

enum class Geometry { separable, computed, stored };

/// The memory that the operator holds for its geometry and traces, given the number of cells.
double operator_bytes(const Element& element, const Form& form, int points, Geometry geometry,
                      double cells);

}  // namespace fdmstar
