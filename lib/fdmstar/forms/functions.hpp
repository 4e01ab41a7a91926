#pragma once

#include <vector>

#include "fdmstar/forms/coefficient.hpp"
#include "fdmstar/interval/quadrature.hpp"
#include "fdmstar/linalg/vector.hpp"
#include "fdmstar/space/space.hpp"

/// From vectors of a space to values and norms. Constrained unknowns may be nonzero.
namespace fdmstar {

/// A function's value at a quadrature point.
struct Sample {
  Point position;
  Point value;
  /// The quadrature weight times |det J|.
  double measure;
};

/// u at the rule's points, cell by cell with x fastest.
std::vector<Sample> sample(const Space& space, ConstSpan u, const Rule& rule);

/// Calls visit(k, sample k of that list) from several threads, without storing the list.
void for_each_sample(const Space& space, ConstSpan u, const Rule& rule,
                     const std::function<void(Index, const Sample&)>& visit);

/// Integrals over one cell, with e = u - exact.
struct CellError {
  double measure = 0;
  Point components = {};
  double square = 0;
  /// For a differential form, that of its curl or divergence.
  double gradient_square = 0;
};

/// The gradient is that of e's interpolant at the rule's points, so `exact` needs no derivative.
std::vector<CellError> cell_errors(const Space& space, ConstSpan u, const Rule& rule,
                                   const CellField& exact);

/// The area or volume, by a rule that is exact for the geometry.
double domain_measure(const Mesh& mesh);

}  // namespace fdmstar
