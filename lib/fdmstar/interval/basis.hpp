#pragma once

#include <vector>

#include "fdmstar/base/matrix.hpp"
#include "fdmstar/base/types.hpp"
#include "fdmstar/interval/legendre.hpp"

namespace fdmstar {

enum class BasisKind {
  lobatto,       ///< Lagrange polynomials on the Gauss-Lobatto points
  gauss,         ///< Lagrange polynomials on the Gauss points
  hierarchical,  ///< hat functions and integrated Legendre polynomials
  fdm,           ///< L2-orthonormal Dirichlet eigenfunctions, and end modes orthogonal to them
  /// A constant, then the slopes of those eigenfunctions of one degree more. It is orthonormal.
  fdm_slopes,
  /// Function i integrates to 1 between Lobatto points i and i + 1 of one degree more, and to 0
  /// between the others.
  histopolating,
};

/// Function i of a basis, read from right to left, is `sign` times function `index`.
struct Reflection {
  int index;
  int sign;
};

/// A basis of the polynomials of one degree p on [-1, 1].
///
/// In the Lobatto, hierarchical and FDM bases, functions 0 and p are 1 at their own end and the
/// others vanish at both. In the last two, function 1 is even, function 2 is odd, and so on. The
/// FDM slopes alternate too, from the even function 0.
class Basis {
 public:
  /// The one shared instance. A basis with end functions has a degree of at least 1.
  static const Basis& get(BasisKind kind, int degree);

  BasisKind kind() const { return kind_; }
  int degree() const { return degree_; }
  int size() const { return degree_ + 1; }
  bool nodal() const {
    return kind_ == BasisKind::lobatto || kind_ == BasisKind::gauss ||
           kind_ == BasisKind::histopolating;
  }

  Reflection reflect(int i) const {
    if (kind_ == BasisKind::fdm_slopes) return {i, i % 2 == 0 ? 1 : -1};
    if (nodal() || i == 0 || i == degree_) return {degree_ - i, 1};
    return {i, i % 2 == 1 ? 1 : -1};
  }

  /// Entry (q, j) is the given derivative of function j at points[q].
  Matrix tabulate(ConstSpan points, int derivative = 0) const;

  /// Entry (i, j) is the exact integral of a derivative of function i times a derivative of
  /// function j of `trial`. Entries that vanish in exact arithmetic are exactly 0.
  Matrix integrate(int derivative, const Basis& trial, int trial_derivative) const;
  Matrix mass() const { return integrate(0, *this, 0); }
  Matrix stiffness() const { return integrate(1, *this, 1); }

  /// Column j expands a derivative of function j of `other` in this basis, which must hold it.
  Matrix expand(const Basis& other, int derivative = 0) const;

 private:
  Basis(BasisKind kind, int degree);

  BasisKind kind_;
  int degree_;
  /// Column j holds function j in the orthonormal Legendre polynomials; stored by columns.
  std::vector<Extended> coefficients_;
};

/// Entry (q, j) is the derivative at points[q] of the Lagrange polynomial of points[j].
Matrix collocation_derivative(ConstSpan points);

}  // namespace fdmstar
