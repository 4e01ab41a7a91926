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
};

/// Function i of a basis, read from right to left, is `sign` times function `index`.
struct Reflection {
  int index;
  int sign;
};

/// A basis of the polynomials of one degree p on [-1, 1].
///
/// Except in the Gauss basis, functions 0 and p are 1 at their own end and the others vanish at
/// both. In the modal bases function 1 is even, function 2 is odd, and so on.
class Basis {
 public:
  /// The one shared instance. Only the Gauss basis has degree 0.
  static const Basis& get(BasisKind kind, int degree);

  BasisKind kind() const { return kind_; }
  int degree() const { return degree_; }
  int size() const { return degree_ + 1; }
  bool nodal() const { return kind_ == BasisKind::lobatto || kind_ == BasisKind::gauss; }

  Reflection reflect(int i) const {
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

  /// Column j expands function j of `other`, whose degree is no higher, in this basis.
  Matrix expand(const Basis& other) const;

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
