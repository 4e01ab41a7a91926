#include "fdmstar/problem/materials/constitutive_law.hpp"

#include "fdmstar/base/points.hpp"
#include "fdmstar/forms/geometry/piola.hpp"
#include "fdmstar/mesh/search/point_map.hpp"

namespace fdmstar {

SolutionAtPoint ConstitutiveLaw::operator()(const Moduli& moduli, const Element& element,
                                            const Tensor& gradient, double pressure) const {
  if (kind_ == Form::Kind::riesz)
    return {.flux = moduli[0] * curl_or_divergence(element, gradient)};
  SolutionAtPoint values;
  if (kind_ == Form::Kind::poisson) {
    const auto& [xx, yy, zz, xy, yz, xz] = moduli;
    const Tensor tensor{{{xx, xy, xz}, {xy, yy, yz}, {xz, yz, zz}}};
    for (int a = 0; a < element.dim; ++a)
      values.flux[a] = has_tensor_ ? -inner(tensor[a], gradient[0]) : -xx * gradient[0][a];
    return values;
  }
  const double divergence = gradient[0][0] + gradient[1][1] + gradient[2][2];
  const double isotropic = pressure + moduli[1] * divergence;
  for (int k = 0; k < 6; ++k) {
    const auto [i, j] = symmetric_entries[k];
    values.stress[k] = moduli[0] * (gradient[i][j] + gradient[j][i]) + (i == j ? isotropic : 0);
  }
  if (plane_stress_) values.stress[2] = 0;
  return values;
}

Moduli moduli_at(const Form& form, const Point& x, Index base_cell) {
  const double mu = form.mu(x, base_cell);
  if (!form.anisotropy) return {mu, form.lambda(x, base_cell)};
  const Tensor factor = form.anisotropy.factor(x, base_cell);
  Moduli tensor{};
  for (int k = 0; k < 6; ++k)
    tensor[k] = mu * inner(factor[symmetric_entries[k][0]], factor[symmetric_entries[k][1]]);
  return tensor;
}

bool moduli_vary_within_cells(const Form& form) {
  return !form.mu.cellwise() || !form.lambda.cellwise() || !form.anisotropy.cellwise();
}

std::vector<Moduli> moduli_of_cells(const Form& form, const Mesh& mesh) {
  const PointMap map(mesh.list());
  const bool needs_position = moduli_vary_within_cells(form);
  std::vector<Moduli> moduli(mesh.cells());
  with_array_calls([&] {
    parallel_each(mesh.cells(), 512, [&](Index cell) {
      moduli[cell] = moduli_at(form, needs_position ? generic_point(map, cell) : Point{},
                               mesh.list().origin(cell).cell);
    });
  });
  return moduli;
}

}  // namespace fdmstar
