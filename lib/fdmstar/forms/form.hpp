#pragma once

#include <memory>
#include <vector>

#include "fdmstar/forms/coefficient.hpp"
#include "fdmstar/forms/geometry/anisotropy.hpp"
#include "fdmstar/forms/loads/robin.hpp"
#include "fdmstar/interval/quadrature.hpp"
#include "fdmstar/linalg/linear_operator.hpp"
#include "fdmstar/space/space.hpp"

namespace fdmstar {

/// A component, or its derivative along a physical axis.
struct Derivative {
  int component = 0;
  int axis = -1;

  bool is_value() const { return axis < 0; }
  bool operator==(const Derivative&) const = default;
};

/// The integral of factor * coefficient * (D v) (D u), where D is a sum of first derivatives, or
/// the value of one component.
struct Square {
  std::vector<Derivative> sum;
  /// An index into Form::coefficients().
  int coefficient;
  double factor = 1;
};

constexpr int form_coefficients = 3;

/// One entry of a form's coefficient block: the integral of C (test v) (trial u).
struct BlockEntry {
  Derivative test;
  Derivative trial;
  /// C is the sum of these times Form::coefficients().
  std::array<double, form_coefficients> weights{};
};

/// A symmetric bilinear form. `squares` is its one description: the operators, the diagonal, the
/// surrogate, the energy and the assembled matrices all follow from it. On a broken space mu and
/// lambda are uniform.
struct Form {
  enum class Kind {
    poisson,
    elasticity,
    /// (reaction u, v) + (mu du, dv), where the space's element gives d. It has no squares: the
    /// same parts follow from CellDerivative and the Piola maps.
    riesz,
  };

  Kind kind = Kind::poisson;
  Coefficient mu = 1;
  Coefficient lambda = 0;
  Coefficient reaction = 0;
  /// For Poisson. The derivatives of the squares are then along the axes that the material sees.
  Anisotropy anisotropy = {};
  Robin robin = {};

  static Form poisson() { return {}; }
  static Form elasticity(double mu, double lambda) { return {Kind::elasticity, mu, lambda}; }

  int components(int dim) const { return kind == Kind::poisson ? 1 : dim; }
  std::array<const Coefficient*, form_coefficients> coefficients() const {
    return {&mu, &lambda, &reaction};
  }
  bool cellwise() const {
    return mu.cellwise() && lambda.cellwise() && reaction.cellwise() && anisotropy.cellwise();
  }

  /// Those with a coefficient that is not 0.
  std::vector<Square> squares(int dim) const;
  /// The squares multiplied out, ordered by the test component.
  std::vector<BlockEntry> block(int dim) const;
  /// The C of an entry.
  Coefficient coefficient_of(const BlockEntry& entry) const;

  Form times(double factor) const;
};

/// A form on a space, with the rule that integrates it.
struct Discretisation {
  const Space& space;
  Form form;
  Rule rule;
  /// Whether operators get ready for single precision. Double is then taken to be rare.
  bool mixed_precision = false;
  /// Whether they store no geometry that they can compute, even where loading is quicker.
  bool saves_memory = false;

  /// Whether the cells are boxes along the axes with constant scalar coefficients and no Robin
  /// term, on which the rule is exact.
  bool separable() const;
  /// Whether the rule integrates products of two shape functions exactly.
  bool rule_is_exact() const;
  /// Whether the operator is a sum of Kronecker products of 1D matrices, and has no points.
  bool by_kronecker_products() const;
};

/// The matrix-free operator, with interior penalty terms on the facets where the space is broken.
/// A nonzero x on constrained unknowns acts on the free rows, as a lifting needs.
std::unique_ptr<LinearOperator> make_operator(const Discretisation& problem);

/// Its cell integrals alone.
std::unique_ptr<LinearOperator> make_cell_operator(const Discretisation& problem);

enum class Geometry { computed, stored };

/// The memory that the operator holds in double precision for its geometry, coefficients and
/// traces, given the number of cells.
double operator_bytes(const Element& element, const Form& form, int points, Geometry geometry,
                      double cells);

}  // namespace fdmstar
