#include "fdmstar/derham/auxiliary_operator.hpp"

#include <bit>
#include <cmath>
#include <map>

#include "fdmstar/forms/geometry/piola.hpp"
#include "fdmstar/forms/loads/loads.hpp"
#include "fdmstar/mesh/distribute.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {
namespace {

/// For each component, from values at the points to their integrals against the squares of the
/// orthonormal functions.
std::vector<kernels::TensorProduct> against_squares(const Element& form, const Rule& rule) {
  const int p = form.degree();
  Matrix inverse =
      transpose(to_orthonormal(p));  // its rows are orthogonal, so a scaling inverts it
  for (const int end : {0, p}) {
    const double square = 2 * inverse(0, end) * inverse(0, end);
    for (const int row : {0, p}) inverse(row, end) /= square;
  }
  std::vector<kernels::TensorProduct> products;
  for (const Component& component : form.components) {
    std::array<Matrix, 3> factors;
    for (int a = 0; a < form.dim; ++a) {
      const Matrix values = component.basis(a).tabulate(rule.points);
      factors[a] = transposed_squares(component.factors[a].continuous ? values * inverse : values);
    }
    products.emplace_back(form.dim, factors);
  }
  return products;
}

/// The first entry of each component, in ascending order.
std::vector<double> leading_entries(const Element& form, const double* diagonal) {
  std::vector<double> entries;
  for (const Component& component : form.components) entries.push_back(diagonal[component.offset]);
  std::ranges::sort(entries);
  return entries;
}

}  // namespace

Matrix to_orthonormal(int degree) {
  const Matrix mass = Basis::get(BasisKind::fdm, degree).mass();
  Matrix g(degree + 1, degree + 1);
  for (int j = 1; j < degree; ++j) g(j, j) = 1;
  g(0, 0) = g(0, degree) = std::sqrt((mass(0, 0) + mass(0, degree)) / 2);
  g(degree, degree) = std::sqrt((mass(0, 0) - mass(0, degree)) / 2);
  g(degree, 0) = -g(degree, degree);
  return g;
}

Buffer orthonormal_diagonal(const Mesh& mesh, const Element& form, const Rule& rule,
                            const Coefficient& weight) {
  const Batches batches(mesh.cells());
  const Index size = form.size();
  const Index at_points = power(rule.size(), form.dim) * batches.lanes;
  const std::vector<kernels::TensorProduct> products = against_squares(form, rule);

  Buffer diagonal(mesh.list().cells() * size);
  const auto on_plane = [&](const BatchGeometry& geometry, Index batch, int plane) {
    double* values = thread_scratch((form.component_count() + 3) * at_points);
    double* sums = values + form.component_count() * at_points;
    geometry.write_values(weight, sums);
    for (int c = 0; c < form.component_count(); ++c) {
      double* out = values + c * at_points + plane * geometry.size();
      write_form_metric(form, geometry, c, c, out);
      std::transform(out, out + geometry.size(), sums, out, std::multiplies());
    }
    if (plane + 1 < geometry.planes()) return;
    for (int c = 0; c < form.component_count(); ++c) {
      const Component& component = form.components[c];
      products[c].apply(values + c * at_points, sums, sums + at_points);
      for (Index lane = 0; lane < batches.filled(batch); ++lane) {
        double* out = &diagonal[batches.cell(batch, lane) * size + component.offset];
        for (Index k = 0; k < component.size(); ++k) out[k] = sums[k * batches.lanes + lane];
      }
    }
  };
  for_each_plane(mesh, {rule, rule, rule}, {{&weight}, {}}, on_plane);
  fetch_ghost_cells(mesh, size, diagonal);
  return diagonal;
}

std::vector<Unknown> seen_from(const Element& form, const Frame& frame) {
  std::vector<Unknown> coefficients;
  coefficients.reserve(form.size());
  for (const Component& component : form.components) {
    int differentials = 0;
    int sign = 1;
    for (int a = form.dim - 1; a >= 0; --a) {
      if (component.factors[a].continuous) continue;
      sign *= derivative_sign(differentials, frame.axes[a]) * (frame.reversed(a) ? -1 : 1);
      differentials |= 1 << frame.axes[a];
    }
    const Component& own = form.with_differentials(differentials);
    const Shape strides{1, own.shape[0], own.shape[0] * own.shape[1]};
    const auto mode = [&](int a, int i) {
      const Reflection seen =
          a < form.dim && frame.reversed(a) ? component.basis(a).reflect(i) : Reflection{i, 1};
      return Unknown{seen.index * strides[frame.axes[a]], seen.sign};
    };
    for (int k = 0; k < component.shape[2]; ++k) {
      for (int j = 0; j < component.shape[1]; ++j) {
        const Unknown line{own.offset + mode(1, j).index + mode(2, k).index,
                           sign * mode(1, j).sign * mode(2, k).sign};
        for (int i = 0; i < component.shape[0]; ++i)
          coefficients.push_back({line.index + mode(0, i).index, line.sign * mode(0, i).sign});
      }
    }
  }
  return coefficients;
}

AuxiliaryOperator::AuxiliaryOperator(const Space& space, Buffer mass, Buffer stiffness, bool boxes)
    : space_(&space),
      derivative_(space.element()),
      mass_(std::move(mass)),
      stiffness_(std::move(stiffness)),
      mass_factors_(space.mesh().list().cells(), 1),
      added_share_(mass_factors_.size()) {
  // Each orthonormal function is even or odd, so reversing an axis changes no diagonal.
  for (const Shape& axes : axis_orders(space.dim())) {
    auto& sources = sources_.emplace_back();
    for (int part = 0; part < 2; ++part) {
      for (const Unknown& own :
           seen_from(part == 0 ? space.element() : derivative_.range(), {axes}))
        sources[part].push_back(own.index);
    }
  }
  if (boxes) find_classes();
}

void AuxiliaryOperator::find_classes() {
  constexpr int dropped_bits = 24;
  std::map<std::vector<std::uint64_t>, std::int32_t> known;
  std::vector<std::uint64_t> key;
  for (Index cell = 0; cell < space_->mesh().list().cells(); ++cell) {
    key.clear();
    for (const auto& [form, diagonal] :
         {std::pair(&space_->element(), &mass_), std::pair(&derivative_.range(), &stiffness_)}) {
      for (const Component& component : form->components) {
        const double entry =
            diagonal->empty() ? 0 : (*diagonal)[cell * form->size() + component.offset];
        key.push_back((std::bit_cast<std::uint64_t>(entry) + (1U << (dropped_bits - 1))) >>
                      dropped_bits);
      }
    }
    classes_.push_back(known.try_emplace(key, narrow(std::ssize(known))).first->second);
  }
}

// On a box with the half lengths h_a, a component's entries are its coefficient and the volume,
// over the product of h_a^2 along its differentials.
void AuxiliaryOperator::raise_mass(double kept, double share) {
  const Element& form = space_->element();
  const Element& range = derivative_.range();
  parallel_each(std::ssize(mass_factors_), 1024, [&](Index cell) {
    const std::vector<double> of_mass = leading_entries(form, &mass_[cell * form.size()]);
    double ratio = leading_entries(range, &stiffness_[cell * range.size()]).back() / of_mass.back();
    if (range.component_count() == 3) ratio *= of_mass[0] / of_mass[1];
    mass_factors_[cell] = kept + share * ratio;
    added_share_[cell] = share * ratio / mass_factors_[cell];
  });
}

void AuxiliaryOperator::write_diagonal(Index cell, Index order, double* lane) const {
  const Index lanes = kernels::lanes();
  const auto& [of_mass, of_stiffness] = sources_[order];
  const double factor = mass_factors_[cell];
  const double* mass = mass_.empty() ? nullptr : &mass_[cell * std::ssize(of_mass)];
  for (const std::int32_t k : of_mass)
    *std::exchange(lane, lane + lanes) = mass != nullptr ? factor * mass[k] : 0;
  const double* stiffness = &stiffness_[cell * std::ssize(of_stiffness)];
  for (const std::int32_t k : of_stiffness) *std::exchange(lane, lane + lanes) = stiffness[k];
}

}  // namespace fdmstar
