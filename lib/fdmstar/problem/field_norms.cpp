#include "fdmstar/problem/field_norms.hpp"

#include <cmath>
#include <numeric>

#include "fdmstar/forms/geometry/piola.hpp"
#include "fdmstar/forms/geometry/tabulation.hpp"
#include "fdmstar/space/restriction.hpp"

namespace fdmstar {
namespace {

Matrix unchanged(const Matrix& table) { return table; }

/// A function's components at the points of a batch: by component, point and lane.
class BatchValues {
 public:
  BatchValues(const Space& space, const Rule& rule)
      : space_(&space), tables_(space.element(), {rule, rule, rule}, unchanged) {}

  Index room() const { return space_->restriction().batch_size() + tables_.workspace; }
  void evaluate(Index batch, ConstSpan u, double* values, double* room) const {
    const Element& element = space_->element();
    space_->restriction().gather(batch, u, room);
    for (int c = 0; c < element.component_count(); ++c) {
      tables_.products[c].apply(room + element.components[c].offset * space_->batches().lanes,
                                values + c * tables_.values,
                                room + space_->restriction().batch_size());
    }
  }

 private:
  const Space* space_;
  Tabulation tables_;
};

/// By lane: the volume, and the integrals of the squared fields. The flux and the pressure are
/// divided by mu, so that no units make their squares overflow.
struct LaneSums {
  std::array<double, kernels::max_lanes> volume{}, u{}, flux{}, pressure{};
};

/// One plane of a batch's values. Each component's and each slope's array is `stride` long.
struct PlaneOfValues {
  const double* values;
  const double* slopes;
  const double* pressures;
  Index stride;
};

/// For a scalar coefficient of Poisson, whose few unknowns per point make this loop count.
void add_scalar_squares(const BatchGeometry& geometry, int dim, const PlaneOfValues& in,
                        LaneSums& sums) {
  const Index lanes = kernels::lanes();
  const double* measure = geometry.measure();
  for (Index first = 0; first < geometry.size(); first += lanes) {
    for (int i = 0; i < dim; ++i) {
      const double* by_x = geometry.inverse(0, i) + first;
      const double* by_y = geometry.inverse(1, i) + first;
      const double* by_z = geometry.inverse(dim - 1, i) + first;
      const double* slopes = in.slopes + first;
      const double has_z = dim - 2;
#pragma omp simd
      for (Index lane = 0; lane < lanes; ++lane) {
        const double slope = slopes[lane] * by_x[lane] + slopes[in.stride + lane] * by_y[lane] +
                             has_z * slopes[(dim - 1) * in.stride + lane] * by_z[lane];
        sums.flux[lane] += measure[first + lane] * slope * slope;
      }
    }
#pragma omp simd
    for (Index lane = 0; lane < lanes; ++lane) {
      sums.volume[lane] += measure[first + lane];
      sums.u[lane] += measure[first + lane] * in.values[first + lane] * in.values[first + lane];
    }
  }
}

void add_squares(const BatchGeometry& geometry, const Element& element, const ConstitutiveLaw& law,
                 const std::vector<Moduli>& moduli, const PlaneOfValues& in, LaneSums& sums) {
  const Index lanes = kernels::lanes();
  for (Index lane = 0; lane < lanes; ++lane) {
    Moduli relative = moduli[geometry.cell_at(lane)];
    const double over_mu = 1 / relative[0];
    for (double& modulus : relative) modulus *= over_mu;
    for (Index k = lane; k < geometry.size(); k += lanes) {
      Point u{};
      Tensor slopes{};
      for (Index c = 0; c < element.component_count(); ++c) {
        u[c] = in.values[c * in.stride + k];
        for (Index a = 0; a < element.dim; ++a)
          slopes[c][a] = in.slopes[(c * element.dim + a) * in.stride + k];
      }
      const Tensor gradients = geometry.gradients_at(k);
      if (element.form_degree) u = push_forward(piola_rows(element, gradients), u);
      const double pressure = in.pressures != nullptr ? over_mu * in.pressures[k] : 0;
      const SolutionAtPoint found =
          law(relative, element, physical_gradient(element, gradients, slopes), pressure);
      const double measure = geometry.measure()[k];
      sums.volume[lane] += measure;
      sums.u[lane] += measure * inner(u, u);
      sums.flux[lane] +=
          measure * std::inner_product(found.stress.begin(), found.stress.end(),
                                       found.stress.begin(), inner(found.flux, found.flux));
      sums.pressure[lane] += measure * pressure * pressure;
    }
  }
}

}  // namespace

FieldNorms::FieldNorms(const Material& material, const Materials& materials, const Space& space,
                       const Space* pressure)
    : materials_(&materials),
      space_(&space),
      pressure_(pressure),
      law_(material),
      moduli_(moduli_of_cells(material.form, space.mesh())),
      rule_(gauss_rule(space.element().degree() + 1)),
      volumes_(space.mesh().cells()) {}

std::vector<ByField> FieldNorms::by_cell(ConstSpan u) const {
  const Element& element = space_->element();
  const Batches& batches = space_->batches();
  const int dim = element.dim;
  const Index components = element.component_count();
  const Index stride = power(rule_.size(), dim) * batches.lanes;
  const kernels::LineMatrix derivative(collocation_derivative(rule_.points));
  const BatchValues of_u(*space_, rule_);
  const BatchValues of_pressure(pressure_ != nullptr ? *pressure_ : *space_, rule_);
  const ConstSpan own = u.first(space_->size());
  PerThread geometries(BatchGeometry(space_->mesh(), {rule_, rule_, rule_}));
  std::vector<ByField> norms(space_->mesh().cells());
  space_->restriction().for_each_batch({&space_->restriction(), own}, [&](Index batch) {
    double* values = thread_scratch((components * (1 + dim) + 1) * stride +
                                    std::max(of_u.room(), of_pressure.room()));
    double* slopes = values + components * stride;
    double* pressures = slopes + components * dim * stride;
    of_u.evaluate(batch, own, values, pressures + stride);
    if (pressure_ != nullptr)
      of_pressure.evaluate(batch, u.subspan(own.size()), pressures, pressures + stride);
    for (Index t = 0; t < components * dim; ++t) {
      kernels::contract(derivative, narrow(t % dim), cube(rule_.size(), dim),
                        values + t / dim * stride, slopes + t * stride);
    }
    BatchGeometry& geometry = geometries.local();
    geometry.load(batch);
    LaneSums sums;
    for (int plane = 0; plane < geometry.planes(); ++plane) {
      geometry.evaluate(plane);
      const Index at = plane * geometry.size();
      const PlaneOfValues in{values + at, slopes + at,
                             pressure_ != nullptr ? pressures + at : nullptr, stride};
      if (components == 1 && law_.moduli() == 1) {
        add_scalar_squares(geometry, dim, in, sums);
      } else {
        add_squares(geometry, element, law_, moduli_, in, sums);
      }
    }
    for (Index lane = 0; lane < batches.filled(batch); ++lane) {
      const Index cell = batches.first(batch) + lane;
      const double volume = volumes_[cell] = sums.volume[lane];
      norms[cell] = {std::sqrt(sums.u[lane] / volume),
                     mu(cell) * std::sqrt(sums.flux[lane] / volume),
                     mu(cell) * std::sqrt(sums.pressure[lane] / volume)};
    }
  });
  return norms;
}

std::vector<ByField> FieldNorms::by_material(const std::vector<ByField>& of_cells) const {
  const Communicator& communicator = space_->communicator();
  const auto unit = [&](Index material, int field) {
    return field == u_field ? 1 : materials_->example(material).mu;
  };
  std::vector<ByField> norms(materials_->count());
  std::vector<double> volumes(materials_->count());
  for (Index cell = 0; cell < std::ssize(of_cells); ++cell) {
    const Index material = materials_->of(space_->mesh().list().origin(cell).cell);
    volumes[material] += volumes_[cell];
    for (int field = 0; field < output_fields; ++field) {
      const double value = of_cells[cell][field] / unit(material, field);
      norms[material][field] += volumes_[cell] * value * value;
    }
  }
  for (Index material = 0; material < materials_->count(); ++material) {
    const double volume = communicator.sum(volumes[material]);
    for (int field = 0; field < output_fields; ++field) {
      double& norm = norms[material][field];
      norm = unit(material, field) * std::sqrt(communicator.sum(norm) / volume);
    }
  }
  return norms;
}

double FieldNorms::volume() const {
  return space_->communicator().sum(std::accumulate(volumes_.begin(), volumes_.end(), 0.0));
}

}  // namespace fdmstar
