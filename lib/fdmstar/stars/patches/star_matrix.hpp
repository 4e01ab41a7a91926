#pragma once

#include <array>
#include <functional>
#include <vector>

#include "fdmstar/forms/surrogate.hpp"
#include "fdmstar/linalg/pattern.hpp"
#include "fdmstar/stars/patches/star_unknowns.hpp"

namespace fdmstar {

/// The numbers in which a star's surrogate matrix is linear. For each member: mu along each axis
/// of its frame; then, in a broken space, the weights of the four facet_matrices on each facet.
/// Then, if the surrogate has a mass term, each member's m. Last, if it has a Robin term, the h of
/// each member's inner facets.
std::vector<double> star_coefficients(const Surrogate& surrogate, const Star& star);

/// The 1D interior penalty terms on one end of a cell, with v its own modes, in the rows:
/// v u and -(v u' + v' u) for its own u; then -v u and v' u for the u of a neighbour whose
/// end 0 meets it. A prime is the outward derivative.
std::array<Matrix, 4> facet_matrices(const Basis& basis, int side);

/// The 1D mass and stiffness matrices that a star is assembled from.
struct LineMatrices {
  Matrix mass;
  Matrix stiffness;
};
using LineMatrixSource = std::function<LineMatrices(const Basis&)>;
LineMatrices exact_line_matrices(const Basis& basis);

/// The surrogate matrix on the stars of one shape, as a linear function of their coefficients.
class StarMatrix {
 public:
  StarMatrix(const Space& space, const Star& star,
             const LineMatrixSource& source = exact_line_matrices,
             StarUnknowns::Order order = StarUnknowns::Order::nested_dissection,
             bool with_mass = false, bool with_robin = false);
  StarMatrix(const Surrogate& surrogate, const Star& star,
             StarUnknowns::Order order = StarUnknowns::Order::nested_dissection)
      : StarMatrix(surrogate.space(), star, exact_line_matrices, order, surrogate.has_mass(),
                   surrogate.has_robin()) {}

  const StarUnknowns& unknowns() const { return unknowns_; }

  /// The lower triangle, by columns.
  const SparsePattern& pattern() const { return pattern_; }

  Vector values(ConstSpan coefficients) const;

 private:
  struct Term {
    std::int32_t position;
    std::int32_t coefficient;
    double value;
  };
  class Builder;

  StarUnknowns unknowns_;
  SparsePattern pattern_;
  std::vector<Term> terms_;
};

}  // namespace fdmstar
