#pragma once

#include <functional>
#include <vector>

#include "fdmstar/base/aligned.hpp"
#include "fdmstar/interval/quadrature.hpp"
#include "fdmstar/space/space.hpp"

/// Between functions of position and vectors of a space.
namespace fdmstar {

/// The value of each component at a position. It is called from several threads.
using Field = std::function<Point(const Point&)>;

/// b_i = integral of f . phi_i; zero on constrained unknowns.
Vector load_vector(const Space& space, const Rule& rule, const Field& f);

/// The same for a constant f.
Vector load_vector(const Space& space, const Rule& rule, const Point& f);

/// The diagonal of the mass matrix of a broken space.
Vector mass_diagonal(const Space& space, const Rule& rule);

/// A function's value at a quadrature point.
struct Sample {
  Point position;
  Point value;
  /// The quadrature weight times |det J|.
  double measure;
};

/// u at the rule's points, cell by cell with x fastest.
std::vector<Sample> sample(const Space& space, ConstSpan u, const Rule& rule);

/// The L2 norm of u - exact.
double l2_error(const Space& space, ConstSpan u, const Rule& rule, const Field& exact);

/// The area or volume, by a rule that is exact for the geometry.
double domain_measure(const Mesh& mesh);

}  // namespace fdmstar
