#include "fdmstar/forms/functions.hpp"

#include <cmath>
#include <numeric>

#include "fdmstar/forms/geometry/piola.hpp"
#include "fdmstar/forms/geometry/tabulation.hpp"
#include "fdmstar/parallel/threads.hpp"
#include "fdmstar/space/restriction.hpp"

namespace fdmstar {
namespace {

using Positions = BatchGeometry::Positions;

/// Calls visit(geometry, batch, values) with the geometry loaded. The values are those of u, by
/// component, point and lane; room for dim times as many follows them.
template <class Visit>
void for_each_batch(const Space& space, ConstSpan u, const Rule& rule, Visit visit) {
  const Element& element = space.element();
  const Tabulation trials(element, {rule, rule, rule}, [](const Matrix& table) { return table; });
  const Restriction& restriction = space.restriction();
  PerThread by_thread(BatchGeometry(space.mesh(), {rule, rule, rule}, Positions::with));
  restriction.for_each_batch({&restriction, u}, [&](Index batch) {
    double* in = thread_scratch(restriction.batch_size() + trials.workspace +
                                trials.values * element.component_count() * (1 + space.dim()));
    double* workspace = in + restriction.batch_size();
    double* values = workspace + trials.workspace;
    restriction.gather(batch, u, in);
    for (int c = 0; c < element.component_count(); ++c) {
      trials.products[c].apply(in + element.components[c].offset * space.batches().lanes,
                               values + c * trials.values, workspace);
    }
    BatchGeometry& geometry = by_thread.local();
    geometry.load(batch);
    visit(geometry, batch, values);
  });
}

/// Calls visit(k, k's place among all the points of the batch) on each plane in turn.
template <class Visit>
void for_each_point(BatchGeometry& geometry, Visit visit) {
  for (int plane = 0; plane < geometry.planes(); ++plane) {
    geometry.evaluate(plane);
    for (Index k = 0; k < geometry.size(); ++k) visit(k, plane * geometry.size() + k);
  }
}

/// The value at entry k of the geometry's plane. `values` has the components there, `size` apart.
Point value_in_space(const Element& element, const BatchGeometry& geometry, Index k,
                     const double* values, Index size) {
  Point value{};
  for (int c = 0; c < element.component_count(); ++c) value[c] = values[c * size];
  return element.form_degree ? push_forward(piola_rows(element, geometry.gradients_at(k)), value)
                             : value;
}

/// The square of a gradient, or of the part that a form's norm has: its curl or its divergence.
double derivative_square(const Element& element, const Tensor& g) {
  if (!element.form_degree) return inner(g[0], g[0]) + inner(g[1], g[1]) + inner(g[2], g[2]);
  const Point derivative = curl_or_divergence(element, g);
  return inner(derivative, derivative);
}

}  // namespace

void for_each_sample(const Space& space, ConstSpan u, const Rule& rule,
                     const std::function<void(Index, const Sample&)>& visit) {
  const Batches& batches = space.batches();
  const Index points = power(rule.size(), space.dim());
  for_each_batch(space, u, rule, [&](BatchGeometry& geometry, Index batch, const double* values) {
    for_each_point(geometry, [&](Index k, Index at) {
      if (k % batches.lanes >= batches.filled(batch)) return;
      visit(geometry.cell_at(k) * points + at / batches.lanes,
            {geometry.position_at(k),
             value_in_space(space.element(), geometry, k, values + at, points * batches.lanes),
             geometry.measure()[k]});
    });
  });
}

std::vector<Sample> sample(const Space& space, ConstSpan u, const Rule& rule) {
  std::vector<Sample> samples(space.batches().cells * power(rule.size(), space.dim()));
  for_each_sample(space, u, rule, [&](Index k, const Sample& found) { samples[k] = found; });
  return samples;
}

std::vector<CellError> cell_errors(const Space& space, ConstSpan u, const Rule& rule,
                                   const CellField& exact) {
  const Batches& batches = space.batches();
  const int dim = space.dim();
  const Index components = space.element().component_count();
  const Index size = power(rule.size(), dim) * batches.lanes;
  const kernels::LineMatrix derivative(collocation_derivative(rule.points));
  std::vector<CellError> errors(batches.count() * batches.lanes);
  for_each_batch(space, u, rule, [&](BatchGeometry& geometry, Index batch, double* e) {
    for_each_point(geometry, [&](Index k, Index at) {
      const Point expected = exact(geometry.position_at(k), geometry.base_cell_at(k));
      const Point found = value_in_space(space.element(), geometry, k, e + at, size);
      for (Index c = 0; c < components; ++c) e[c * size + at] = found[c] - expected[c];
    });
    double* slopes = e + components * size;
    for (Index t = 0; t < components * dim; ++t) {
      kernels::contract(derivative, narrow(t % dim), cube(rule.size(), dim), e + t / dim * size,
                        slopes + t * size);
    }
    for_each_point(geometry, [&](Index k, Index at) {
      CellError& sums = errors[batches.first(batch) + k % batches.lanes];
      const double measure = geometry.measure()[k];
      sums.measure += measure;
      for (Index c = 0; c < components; ++c) sums.components[c] += measure * e[c * size + at];
      for (Index c = 0; c < components; ++c) sums.square += measure * std::pow(e[c * size + at], 2);
      Tensor gradient{};
      for (Index t = 0; t < components * dim; ++t) {
        for (int i = 0; i < dim; ++i)
          gradient[t / dim][i] += geometry.inverse(narrow(t % dim), i)[k] * slopes[t * size + at];
      }
      sums.gradient_square += measure * derivative_square(space.element(), gradient);
    });
  });
  errors.resize(batches.cells);
  return errors;
}

double domain_measure(const Mesh& mesh) {
  const Rule rule = gauss_rule((mesh.dim() * mesh.list().geometry_degree + 1) / 2);
  const Batches batches(mesh.cells());
  std::vector<double> measures(batches.count() * batches.lanes);
  const auto add = [&](const BatchGeometry& geometry, Index batch, int) {
    for (Index k = 0; k < geometry.size(); ++k)
      measures[batches.first(batch) + k % batches.lanes] += geometry.measure()[k];
  };
  for_each_plane(mesh, {rule, rule, rule}, Positions::without, add);
  // In extended precision, the sum loses no digits to the number of cells.
  return static_cast<double>(
      std::accumulate(measures.begin(), measures.begin() + mesh.cells(), 0.0L));
}

}  // namespace fdmstar
