#include "fdmstar/forms/geometry/piola.hpp"

namespace fdmstar {
namespace {

/// `row` makes a component's row from the gradients along its axes.
template <int dim, class Row>
void write_products(const BatchGeometry& geometry, Shape axes_a, Shape axes_b, double* out,
                    Row row) {
  const Index size = geometry.size();
  const double* measure = geometry.measure();
  const auto starts = [&](const Shape& axes) {
    return std::array{geometry.inverse(axes[0], 0), geometry.inverse(axes[1], 0),
                      geometry.inverse(axes[2], 0)};
  };
  const auto of_a = starts(axes_a);
  const auto of_b = starts(axes_b);
  for (Index k = 0; k < size; ++k) {
    const auto at = [&](const double* first) {
      return Point{first[k], first[size + k], dim == 3 ? first[2 * size + k] : 0};
    };
    out[k] = measure[k] * inner(row(at(of_a[0]), at(of_a[1]), at(of_a[2])),
                                row(at(of_b[0]), at(of_b[1]), at(of_b[2])));
  }
}

Shape axes_of(int differentials) {
  Shape axes{};
  for (int a = 0, k = 0; a < 3; ++a) {
    if ((differentials >> a & 1) != 0) axes[k++] = a;
  }
  return axes;
}

}  // namespace

void write_form_metric(const Element& form, const BatchGeometry& geometry, int a, int b,
                       double* out) {
  const Shape of_a = axes_of(form.components[a].differentials);
  const Shape of_b = axes_of(form.components[b].differentials);
  if (form.form_degree == 1) return geometry.write_metric(of_a[0], of_b[0], out, kernels::lanes());
  const auto area = [](const Point& g, const Point& h, const Point&) { return cross(g, h); };
  if (form.dim == 2) return write_products<2>(geometry, of_a, of_b, out, area);
  if (form.form_degree == 2) return write_products<3>(geometry, of_a, of_b, out, area);
  write_products<3>(geometry, of_a, of_b, out, [](const Point& g, const Point& h, const Point& i) {
    return Point{inner(cross(g, h), i)};
  });
}

}  // namespace fdmstar
