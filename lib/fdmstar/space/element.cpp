#include "fdmstar/space/element.hpp"

namespace fdmstar {
namespace {

/// Component c has the factor `own` along axis c and `other` along the rest.
Element make_element(int dim, int components, Factor own, Factor other) {
  Element element{dim, {}};
  for (int c = 0; c < components; ++c) {
    Component component;
    component.offset = c == 0 ? 0 : element.size();
    for (int a = 0; a < dim; ++a) {
      component.factors[a] = a == c ? own : other;
      component.shape[a] = component.basis(a).size();
    }
    element.components.push_back(component);
  }
  return element;
}

}  // namespace

bool Element::continuous() const {
  for (const Component& component : components) {
    for (const Factor& factor : component.factors) {
      if (!factor.continuous) return false;
    }
  }
  return true;
}

Element continuous_element(int dim, int degree, int components, BasisKind kind) {
  const Factor factor{&Basis::get(kind, degree), true};
  return make_element(dim, components, factor, factor);
}

Element broken_element(int dim, int degree, BasisKind kind) {
  const Factor factor{&Basis::get(kind, degree), false};
  return make_element(dim, 1, factor, factor);
}

Element raviart_thomas_element(int dim, int degree) {
  Element element = make_element(dim, dim, {&Basis::get(BasisKind::fdm, degree), true},
                                 {&Basis::get(BasisKind::fdm, degree - 1), false});
  element.piola = true;
  return element;
}

}  // namespace fdmstar
