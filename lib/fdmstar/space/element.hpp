#pragma once

#include <array>
#include <bit>
#include <optional>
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
  /// In a differential form, bit a is set if the component has the factor d(xi_a). The factors are
  /// multiplied in ascending order.
  int differentials = 0;

  const Basis& basis(int axis) const { return *factors[axis].basis; }
  int size() const { return volume(shape); }
};

/// A finite element on the reference cell.
struct Element {
  int dim = 2;
  std::vector<Component> components;
  /// Whether component i is a flux through the facets normal to axis i of a box, so that the Piola
  /// map only scales it.
  bool piola = false;
  /// The k of a differential k-form. Turning a cell permutes and negates its components, and
  /// forms/geometry/piola.hpp maps them.
  std::optional<int> form_degree = {};
  /// Whether a 1-form in 2D stands for its vector turned by a right angle, which is in H(div).
  bool turned = false;

  /// The number of coefficients in a cell.
  int size() const { return components.back().offset + components.back().size(); }
  int component_count() const { return static_cast<int>(components.size()); }
  /// The unknowns of an entity form one run per component, but those of a form one in all.
  int run_count() const { return form_degree ? 1 : component_count(); }
  int run_of(int component) const { return form_degree ? 0 : component; }
  /// The highest polynomial degree. An n-form has that of the complex, which is one more.
  int degree() const { return components[0].basis(0).degree() + (components[0].differentials & 1); }
  /// That of the continuous factors.
  BasisKind basis() const;
  /// The component of a form that has these differentials.
  const Component& with_differentials(int differentials) const;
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

/// The k-forms of the de Rham complex that starts with Q_p: Nedelec's element for k = 1, and
/// Raviart and Thomas's for k = 2 in 3D. A component is broken and of degree p - 1 along its
/// differentials, and continuous of degree p along the other axes. `kind` is the FDM or the Lobatto
/// basis. In the second, the unknowns are integrals over the edges or faces of the Lobatto grid.
Element form_element(int dim, int form_degree, int degree, BasisKind kind = BasisKind::fdm);

/// The element that many places further along the complex.
Element along_complex(const Element& form, int places);

/// The same kind of form, or as many continuous components, in another degree and basis.
Element similar_element(const Element& element, int degree, BasisKind kind);

/// The sign with which d takes a component's derivative along an axis to the component that has
/// that differential too.
constexpr int derivative_sign(int differentials, int axis) {
  return std::popcount(static_cast<unsigned>(differentials) % (1U << axis)) % 2 == 0 ? 1 : -1;
}

/// The entries of a tensor along the axes before one, and along those after it.
constexpr std::array<Index, 2> around_axis(const Shape& shape, int axis) {
  std::array<Index, 2> counts{1, 1};
  for (int a = 0; a < 3; ++a) counts[a < axis ? 0 : 1] *= a == axis ? 1 : shape[a];
  return counts;
}

}  // namespace fdmstar
