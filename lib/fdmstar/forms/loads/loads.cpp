#include "fdmstar/forms/loads/loads.hpp"

#include <algorithm>
#include <cmath>

#include "fdmstar/forms/geometry/piola.hpp"
#include "fdmstar/forms/geometry/tabulation.hpp"
#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/mesh/cell_map.hpp"
#include "fdmstar/parallel/threads.hpp"
#include "fdmstar/space/restriction.hpp"

namespace fdmstar {
namespace {

using Positions = BatchGeometry::Positions;

/// Adds the integrals against the basis to b. f(geometry, plane, k) gives the integrand at entry k
/// of the geometry's arrays. Batches that are not in `acts_on`, unless that is empty, add nothing.
template <class Integrand>
void integrate(const Space& space, const TensorRule& rule, const BatchGeometry::Needs& needs,
               Integrand f, Span b, Matrix (*transform)(const Matrix&) = transpose,
               const std::vector<bool>& acts_on = {}) {
  const Element& element = space.element();
  const Index components = element.component_count();
  const Tabulation tests(element, rule, transform);
  const Restriction& restriction = space.restriction();
  PerThread by_thread(BatchGeometry(space.mesh(), rule, needs));
  const auto kernel = [&](Index batch) {
    double* out =
        thread_scratch(restriction.batch_size() + components * tests.values + tests.workspace);
    if (!acts_on.empty() && !acts_on[batch]) {
      std::fill_n(out, restriction.batch_size(), 0.0);
      return out;
    }
    double* values = out + restriction.batch_size();
    BatchGeometry& geometry = by_thread.local();
    geometry.load(batch);
    for (int plane = 0; plane < geometry.planes(); ++plane) {
      geometry.evaluate(plane);
      double* to = values + plane * geometry.size();
      for (Index k = 0; k < geometry.size(); ++k) {
        Point value = f(geometry, plane, k);
        if (element.form_degree)
          value = pull_load(piola_rows(element, geometry.gradients_at(k)), value);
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
  };
  restriction.accumulate({}, b.first(space.size()), kernel, Restriction::Constrained::kept);
}

}  // namespace

Matrix transposed_squares(const Matrix& table) {
  Matrix squares = transpose(table);
  for (int i = 0; i < squares.rows(); ++i) {
    for (int q = 0; q < squares.cols(); ++q) squares(i, q) *= squares(i, q);
  }
  return squares;
}

void add_load(const Space& space, const Rule& rule, const CellField& f, Span b) {
  const auto integrand = [&](const BatchGeometry& geometry, int, Index k) {
    return f(geometry.position_at(k), geometry.base_cell_at(k));
  };
  integrate(space, {rule, rule, rule}, Positions::inside, integrand, b);
}

void add_load(const Space& space, const Rule& rule, const Point& f, Span b) {
  if (f == Point{}) return;
  const auto integrand = [f](const BatchGeometry&, int, Index) { return f; };
  // The integrand is a polynomial, so a rule that is exact for it may give way to a shorter one.
  const Mesh& mesh = space.mesh();
  const int degree = space.element().degree() +
                     (mesh.cartesian() ? 0 : mesh.dim() * mesh.list().geometry_degree - 1);
  const Rule used = rule.exact_degree() >= degree ? gauss_rule(degree / 2 + 1) : rule;
  integrate(space, {used, used, used}, Positions::without, integrand, b);
}

Vector load_vector(const Space& space, const Rule& rule, const CellField& f) {
  Vector b(space.size());
  add_load(space, rule, f, b);
  return b;
}

Vector load_vector(const Space& space, const Rule& rule, const Point& f) {
  return load_vector(space, rule, [f](const Point&, Index) { return f; });
}

Vector mass_diagonal(const Space& space, const Rule& rule, const Coefficient& weight) {
  const auto f = [&](const BatchGeometry& geometry, int, Index k) {
    const double value = geometry.value_at(weight, k);
    return Point{value, value, value};
  };
  Vector diagonal(space.size());
  integrate(space, {rule, rule, rule}, {{&weight}, {}}, f, diagonal, transposed_squares);
  return diagonal;
}

void add_facet_loads(const Space& space, const Rule& rule, std::span<const FacetData> loads,
                     Span b) {
  if (loads.empty()) return;
  const Index facets = Index{2} * space.dim();
  const Index lanes = space.batches().lanes;
  std::vector<const FacetField*> on_facet(space.mesh().topology().cells() * facets);
  for (const FacetData& load : loads) {
    for (const CellFacet& at : load.facets)
      on_facet[at.cell * facets + at.facet] = load.value ? &load.value : nullptr;
  }
  for (int axis = 0; axis < space.dim(); ++axis) {
    const Batches& batches = space.batches();
    std::vector<bool> loaded(batches.count());
    for (Index batch = 0; batch < batches.count(); ++batch) {
      for (Index lane = 0; lane < batches.filled(batch); ++lane) {
        const Index low = (batches.first(batch) + lane) * facets + Index{2} * axis;
        if (on_facet[low] != nullptr || on_facet[low + 1] != nullptr) loaded[batch] = true;
      }
    }
    // On a facet, the gradient of its reference coordinate is normal, and turns volume to area.
    const auto f = [&](const BatchGeometry& geometry, int plane, Index k) {
      const Index side =
          (plane * geometry.plane_points() + k / lanes) / power(rule.size(), axis) % 2;
      const FacetField* field = on_facet[geometry.cell_at(k) * facets + Index{2} * axis + side];
      if (field == nullptr) return Point{};
      Point normal{};
      for (int i = 0; i < space.dim(); ++i) normal[i] = geometry.inverse(axis, i)[k];
      const double length = std::hypot(normal[0], normal[1], normal[2]);
      for (double& entry : normal) entry /= side == 0 ? -length : length;
      Point value = (*field)(geometry.position_at(k), normal);
      for (double& entry : value) entry *= length;
      return value;
    };
    integrate(space, facet_rule(rule, axis), Positions::with, f, b, transpose, loaded);
  }
}

Vector indicator(const Space& space, const std::function<bool(Index)>& chosen, int component) {
  const Component& scalar = space.element().components[component];
  const Matrix one = scalar.basis(0).expand(Basis::get(BasisKind::gauss, 0));
  Vector result(space.size());
  for (int local = 0; local < scalar.size(); ++local) {
    double value = 1;
    for (int a = 0; a < space.dim(); ++a) value *= one(unflatten(local, scalar.shape)[a], 0);
    if (value != 0) {
      for (Index cell = 0; cell < space.mesh().cells(); ++cell) {
        const Unknown unknown = space.unknown(cell, scalar.offset + local);
        const bool ghost = unknown.index >= space.owned_size() && unknown.index < space.free_size();
        if (!ghost && chosen(space.mesh().list().origin(cell).cell))
          result[unknown.index] = unknown.sign * value;
      }
    }
  }
  return result;
}

}  // namespace fdmstar
