#include "fdmstar/space/functions.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "fdmstar/base/parallel.hpp"
#include "fdmstar/space/batch_geometry.hpp"
#include "fdmstar/space/restriction.hpp"

namespace fdmstar {
namespace {

using Positions = BatchGeometry::Positions;

Matrix unchanged(const Matrix& table) { return table; }

Matrix transposed_squares(const Matrix& table) {
  Matrix squares = transpose(table);
  for (int i = 0; i < squares.rows(); ++i) {
    for (int q = 0; q < squares.cols(); ++q) squares(i, q) *= squares(i, q);
  }
  return squares;
}

/// For each component, the Kronecker product of some function of its 1D tables of values.
struct Tabulation {
  Tabulation(const Element& element, const Rule& rule, Matrix (*transform)(const Matrix&)) {
    for (const Component& component : element.components) {
      std::array<Matrix, 3> factors;
      for (int a = 0; a < element.dim; ++a) {
        factors[a] = transform(component.basis(a).tabulate(rule.points));
      }
      products.emplace_back(element.dim, factors);
      workspace = std::max(workspace, products.back().workspace_size());
    }
    values = Index{power(rule.size(), element.dim)} * kernels::lanes();
  }

  std::vector<kernels::TensorProduct> products;
  Index workspace = 0;
  Index values;  // the doubles of one component at the points of a batch
};

Point position_at(const BatchGeometry& geometry, Index k) {
  return {geometry.position(0)[k], geometry.position(1)[k], geometry.position(2)[k]};
}

/// `f` gives the integrand at entry k of the geometry's arrays.
template <class Integrand>
Vector integrate(const Space& space, const Rule& rule, Positions positions, Integrand f,
                 Matrix (*transform)(const Matrix&) = transpose) {
  const Element& element = space.element();
  const Index components = element.component_count();
  const Tabulation tests(element, rule, transform);
  const Restriction& restriction = space.restriction();
  std::vector by_thread(thread_count(), BatchGeometry(space.mesh(), {rule, rule, rule}, positions));
  Vector b(space.size());
  restriction.assemble(b, [&](Index batch) {
    double* out =
        thread_scratch(restriction.batch_size() + components * tests.values + tests.workspace);
    double* values = out + restriction.batch_size();
    BatchGeometry& geometry = by_thread[thread_number()];
    geometry.load(batch);
    for (int plane = 0; plane < geometry.planes(); ++plane) {
      geometry.evaluate(plane);
      double* to = values + plane * geometry.size();
      for (Index k = 0; k < geometry.size(); ++k) {
        const Point value = f(geometry, k);
        for (Index c = 0; c < components; ++c)
          to[c * tests.values + k] = value[c] * geometry.measure()[k];
      }
    }
    for (Index c = 0; c < components; ++c) {
      tests.products[c].apply(values + c * tests.values,
                              out + element.components[c].offset * space.batches().lanes,
                              values + components * tests.values);
    }
    return out;
  });
  return b;
}

/// Calls visit(cell, point, sample) for every point, with one cell's points from one thread.
template <class Visit>
void for_each_sample(const Space& space, ConstSpan u, const Rule& rule, Visit visit) {
  const Element& element = space.element();
  const Index components = element.component_count();
  const Batches& batches = space.batches();
  const Tabulation trials(element, rule, unchanged);
  const Restriction& restriction = space.restriction();
  const auto on_plane = [&](const BatchGeometry& geometry, Index batch, int plane) {
    double* in =
        thread_scratch(restriction.batch_size() + components * trials.values + trials.workspace);
    double* values = in + restriction.batch_size();
    if (plane == 0) restriction.gather(batch, u, in);
    for (Index c = 0; c < components && plane == 0; ++c) {
      trials.products[c].apply(in + element.components[c].offset * batches.lanes,
                               values + c * trials.values, values + components * trials.values);
    }
    values += plane * geometry.size();
    for (Index k = 0; k < geometry.size(); ++k) {
      if (k % batches.lanes >= batches.filled(batch)) continue;
      Sample sample{position_at(geometry, k), {}, geometry.measure()[k]};
      for (Index c = 0; c < components; ++c) sample.value[c] = values[c * trials.values + k];
      visit(batches.cell(batch, k % batches.lanes),
            plane * geometry.plane_points() + k / batches.lanes, sample);
    }
  };
  for_each_plane(space.mesh(), {rule, rule, rule}, Positions::with, on_plane);
}

/// The sum does not lose digits to the number of cells.
double total(const std::vector<double>& terms) {
  return static_cast<double>(std::accumulate(terms.begin(), terms.end(), 0.0L));
}

}  // namespace

Vector load_vector(const Space& space, const Rule& rule, const Field& f) {
  return integrate(space, rule, Positions::with, [&](const BatchGeometry& geometry, Index k) {
    return f(position_at(geometry, k));
  });
}

Vector load_vector(const Space& space, const Rule& rule, const Point& f) {
  return integrate(space, rule, Positions::without, [f](const BatchGeometry&, Index) { return f; });
}

Vector mass_diagonal(const Space& space, const Rule& rule) {
  const auto one = [](const BatchGeometry&, Index) { return Point{1, 1, 1}; };
  return integrate(space, rule, Positions::without, one, transposed_squares);
}

std::vector<Sample> sample(const Space& space, ConstSpan u, const Rule& rule) {
  const Index points = power(rule.size(), space.dim());
  std::vector<Sample> samples(space.mesh().cells() * points);
  for_each_sample(space, u, rule, [&](Index cell, Index point, const Sample& found) {
    samples[cell * points + point] = found;
  });
  return samples;
}

double l2_error(const Space& space, ConstSpan u, const Rule& rule, const Field& exact) {
  std::vector<double> squares(space.mesh().cells());
  for_each_sample(space, u, rule, [&](Index cell, Index, const Sample& found) {
    const Point expected = exact(found.position);
    for (int c = 0; c < space.element().component_count(); ++c) {
      squares[cell] += found.measure * std::pow(found.value[c] - expected[c], 2);
    }
  });
  return std::sqrt(total(squares));
}

double domain_measure(const Mesh& mesh) {
  const Rule rule = gauss_rule((mesh.dim() * mesh.list().geometry_degree + 1) / 2);
  const Batches batches(mesh.cells());
  std::vector<double> measures(batches.count() * batches.lanes);
  const auto add = [&](const BatchGeometry& geometry, Index batch, int) {
    for (Index k = 0; k < geometry.size(); ++k) {
      measures[batches.first(batch) + k % batches.lanes] += geometry.measure()[k];
    }
  };
  for_each_plane(mesh, {rule, rule, rule}, Positions::without, add);
  measures.resize(mesh.cells());
  return total(measures);
}

}  // namespace fdmstar
