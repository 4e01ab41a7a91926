#pragma once

#include <array>
#include <string>
#include <vector>

#include "fdmstar/interval/basis.hpp"

namespace fdmstar {

/// One axis of one component: its 1D basis, and whether neighbouring cells share its end modes.
struct Factor {
  const Basis* basis = nullptr;
  bool continuous = true;
};

/// A scalar field: the tensor product of one factor per axis.
struct Component {
  std::array<Factor, 3> factors;
  Shape shape{1, 1, 1};
  /// Where its coefficients start among those of a cell.
  int offset = 0;

  const Basis& basis(int axis) const { return *factors[axis].basis; }
  int size() const { return volume(shape); }
};

/// A finite element on the reference cell.
struct Element {
  int dim = 2;
  std::vector<Component> components;
  /// Whether component i is a flux through the facets normal to axis i (the Piola map).
  bool piola = false;

  /// The number of coefficients in a cell.
  int size() const { return components.back().offset + components.back().size(); }
  int component_count() const { return static_cast<int>(components.size()); }
  int degree() const { return components[0].basis(0).degree(); }
  bool continuous() const;
};

/// Q_p, with that many components.
Element continuous_element(int dim, int degree, int components = 1,
                           BasisKind kind = BasisKind::fdm);

/// DQ_p.
Element broken_element(int dim, int degree, BasisKind kind = BasisKind::fdm);

/// RT_p, p >= 2: component i is continuous of degree p along axis i, and broken of degree p - 1
/// along the others.
Element raviart_thomas_element(int dim, int degree);

}  // namespace fdmstar
