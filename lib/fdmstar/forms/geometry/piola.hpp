#pragma once

#include "fdmstar/base/points.hpp"
#include "fdmstar/forms/geometry/batch_geometry.hpp"
#include "fdmstar/space/element.hpp"

/// The maps between an element's components and vectors in space. `gradients` are those of the
/// reference coordinates, the rows of J^-1; in 2D the third is the unit vector along z.
namespace fdmstar {

/// Row c is what component c stands for where it is 1; a scalar is in the first entry. For 1-forms
/// that is the covariant Piola map J^-T, and for 2-forms in 3D the contravariant one, J / det J, up
/// to a sign. det J keeps its own sign, so mirrored cells need no care.
inline Tensor piola_rows(const Element& element, const Tensor& gradients) {
  const auto& [g0, g1, g2] = gradients;
  const int k = element.form_degree.value_or(0);
  if (k == 0) return {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  if (k == element.dim) return {{{inner(g0, cross(g1, g2)), 0, 0}}};
  if (k == 2) return {cross(g1, g2), cross(g0, g2), cross(g0, g1)};
  return element.turned ? Tensor{cross(g0, g2), cross(g1, g2)} : gradients;
}

/// The vector that these components stand for.
inline Point push_forward(const Tensor& rows, const Point& components) {
  return components[0] * rows[0] + components[1] * rows[1] + components[2] * rows[2];
}

/// Its transpose, which takes a load to the components.
inline Point pull_load(const Tensor& rows, const Point& f) {
  return {inner(rows[0], f), inner(rows[1], f), inner(rows[2], f)};
}

/// Its inverse, for a 1-form or a 2-form in 3D, given the columns of J.
inline Point pull_back(const Element& element, const Tensor& tangents, const Point& u) {
  const auto& [t0, t1, t2] = tangents;
  if (element.form_degree == 2) return pull_load({cross(t1, t2), cross(t0, t2), cross(t0, t1)}, u);
  return pull_load(tangents, element.turned ? cross({0, 0, 1}, u) : u);
}

/// The gradient of a field by rows, from its components' slopes along the reference axes. For a
/// form it leaves out the derivatives of the Piola rows, which add nothing to d.
inline Tensor physical_gradient(const Element& element, const Tensor& gradients,
                                const Tensor& slopes) {
  Tensor gradient{};
  for (int c = 0; c < element.component_count(); ++c)
    gradient[c] = push_forward(gradients, slopes[c]);
  if (!element.form_degree) return gradient;
  const Tensor rows = piola_rows(element, gradients);
  const auto row = [&](int i) {
    return push_forward(gradient, {rows[0][i], rows[1][i], rows[2][i]});
  };
  return {row(0), row(1), row(2)};
}

inline bool is_in_hdiv(const Element& element) {
  return element.form_degree == 2 || element.turned;
}

/// d of a field in H(curl) or H(div), from its components' gradients. A divergence is in the first
/// entry, and a curl in 2D in the last.
inline Point curl_or_divergence(const Element& element, const Tensor& g) {
  if (is_in_hdiv(element)) return {g[0][0] + g[1][1] + g[2][2], 0, 0};
  return {g[2][1] - g[1][2], g[0][2] - g[2][0], g[1][0] - g[0][1]};
}

/// Writes the weight of components a and b in a form's mass matrix, w |det J| times the product of
/// their rows, at the points of a plane.
void write_form_metric(const Element& form, const BatchGeometry& geometry, int a, int b,
                       double* out);

}  // namespace fdmstar
