#include "fdmstar/problem/materials/moduli_table.hpp"

#include <algorithm>
#include <cmath>

#include "fdmstar/forms/geometry/batch_geometry.hpp"
#include "fdmstar/interval/legendre.hpp"

namespace fdmstar {
namespace {

/// Two modes if that leaves the quadratics out, since either alone can vanish by symmetry.
Matrix highest_legendre_modes(const Rule& rule) {
  const int n = rule.size();
  Matrix modes(n >= 5 ? 2 : 1, n);
  for (int q = 0; q < n; ++q) {
    const std::vector<Extended> legendre = legendre_values(n - 1, rule.points[q]);
    for (int row = 0, j = n - 1; row < modes.rows(); ++row, --j)
      modes(row, q) = (j + 0.5) * rule.weights[q] * static_cast<double>(legendre[j]);
  }
  return modes;
}

Matrix nearest_neighbours(ConstSpan nodes, ConstSpan points) {
  Matrix table(narrow(std::ssize(points)), narrow(std::ssize(nodes)));
  for (int q = 0; q < table.rows(); ++q) {
    const auto distance = [&](double node) { return std::abs(node - points[q]); };
    table(q, narrow(std::ranges::min_element(nodes, {}, distance) - nodes.begin())) = 1;
  }
  return table;
}

}  // namespace

ModuliTable::ModuliTable(const Material& material, const Mesh& mesh, int points)
    : dim_(mesh.dim()),
      moduli_(ConstitutiveLaw(material).moduli()),
      rule_(gauss_rule(points)),
      to_highest_modes_(highest_legendre_modes(rule_)),
      values_(mesh.cells() * moduli_ * power(points, dim_)) {
  const Form& form = material.form;
  const Batches batches(mesh.cells());
  const Index per_cell = power(points, dim_);
  const auto fill_plane = [&](const BatchGeometry& geometry, Index batch, int plane) {
    for (Index k = 0; k < geometry.size(); ++k) {
      if (k % batches.lanes >= batches.filled(batch)) continue;
      const Moduli moduli =
          form.anisotropy
              ? moduli_at(form, geometry.position_at(k), geometry.base_cell_at(k))
              : Moduli{geometry.value_at(form.mu, k), geometry.value_at(form.lambda, k)};
      const Index point = plane * geometry.plane_points() + k / batches.lanes;
      for (int m = 0; m < moduli_; ++m)
        values_[(geometry.cell_at(k) * moduli_ + m) * per_cell + point] = moduli[m];
    }
  };
  const TensorRule rule{rule_, rule_, rule_};
  if (form.anisotropy) {
    with_array_calls(
        [&] { for_each_plane(mesh, rule, BatchGeometry::Positions::inside, fill_plane); });
  } else {
    for_each_plane(mesh, rule, {{&form.mu, &form.lambda}, {}}, fill_plane);
  }
}

ConstSpan ModuliTable::values(Index cell, int modulus) const {
  const Index per_cell = power(rule_.size(), dim_);
  return ConstSpan(values_).subspan((cell * moduli_ + modulus) * per_cell, per_cell);
}

/// A jump leaves a tenth of its height or more in the highest modes. `size` is the least value of
/// the first modulus, against which the others count too.
bool ModuliTable::is_smooth(ConstSpan samples, double size) const {
  constexpr double largest_share = 0.05;
  constexpr double rounding = 1e-12;
  const auto [low, high] = std::ranges::minmax(samples);
  const double limit = largest_share * std::min(high - low, std::max(size, low)) +
                       rounding * std::max(std::abs(low), std::abs(high));
  const int n = rule_.size();
  for (Index stride = 1; stride < std::ssize(samples); stride *= n) {
    for (Index first = 0; first < std::ssize(samples); ++first) {
      for (int row = 0; row < to_highest_modes_.rows() && first / stride % n == 0; ++row) {
        double mode = 0;
        for (int q = 0; q < n; ++q) mode += to_highest_modes_(row, q) * samples[first + q * stride];
        if (std::abs(mode) > limit) return false;
      }
    }
  }
  return true;
}

std::vector<Moduli> ModuliTable::on_grid(Index cell, const ReferenceGrid& grid) const {
  const double size = std::ranges::min(values(cell, 0));
  const Basis& lagrange = Basis::get(BasisKind::gauss, rule_.size() - 1);
  std::vector<Moduli> moduli;
  for (int m = 0; m < moduli_; ++m) {
    const ConstSpan samples = values(cell, m);
    const bool smooth = is_smooth(samples, size);
    std::vector<double> tensor(samples.begin(), samples.end());
    for (int a = 0; a < dim_; ++a) {
      tensor = contract_and_rotate(
          smooth ? lagrange.tabulate(grid[a]) : nearest_neighbours(rule_.points, grid[a]), tensor);
    }
    moduli.resize(tensor.size());
    for (std::size_t q = 0; q < tensor.size(); ++q) moduli[q][m] = tensor[q];
  }
  return moduli;
}

}  // namespace fdmstar
