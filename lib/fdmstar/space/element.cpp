#include "fdmstar/space/element.hpp"
#include <algorithm>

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

BasisKind Element::basis() const {
  const BasisKind first = components[0].basis(0).kind();
  if (first == BasisKind::fdm_slopes) return BasisKind::fdm;
  return first == BasisKind::histopolating ? BasisKind::lobatto : first;
}

const Component& Element::with_differentials(int differentials) const {
  return *std::ranges::find(components, differentials, &Component::differentials);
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

Element form_element(int dim, int form_degree, int degree, BasisKind kind) {
  const BasisKind slopes =
      kind == BasisKind::fdm ? BasisKind::fdm_slopes : BasisKind::histopolating;
  const Factor across{&Basis::get(kind, degree), true};
  const Factor along{&Basis::get(slopes, degree - 1), false};
  // In this order, component c of a 1-form is tangential to axis c, and that of a 2-form normal.
  Element element{dim, {}, false, form_degree};
  for (const int differentials : {0, 1, 2, 4, 6, 5, 3, 7}) {
    if (std::popcount(static_cast<unsigned>(differentials)) != form_degree ||
        differentials >> dim != 0)
      continue;
    Component component{.factors = {},
                        .offset = element.components.empty() ? 0 : element.size(),
                        .differentials = differentials};
    for (int a = 0; a < dim; ++a) {
      component.factors[a] = (differentials >> a & 1) != 0 ? along : across;
      component.shape[a] = component.basis(a).size();
    }
    element.components.push_back(component);
  }
  return element;
}

Element along_complex(const Element& form, int places) {
  return form_element(form.dim, *form.form_degree + places, form.degree(), form.basis());
}

Element similar_element(const Element& element, int degree, BasisKind kind) {
  if (!element.form_degree)
    return continuous_element(element.dim, degree, element.component_count(), kind);
  Element similar = form_element(element.dim, *element.form_degree, degree, kind);
  similar.turned = element.turned;
  return similar;
}

}  // namespace fdmstar
