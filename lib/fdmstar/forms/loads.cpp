#include "fdmstar/forms/loads.hpp"

#include <cmath>
#include <unordered_map>

#include "fdmstar/forms/tabulation.hpp"
#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/mesh/cell_map.hpp"
#include "fdmstar/parallel/threads.hpp"
#include "fdmstar/space/restriction.hpp"

namespace fdmstar {
namespace {

using Positions = BatchGeometry::Positions;

Matrix transposed_squares(const Matrix& table) {
  Matrix squares = transpose(table);
  for (int i = 0; i < squares.rows(); ++i) {
    for (int q = 0; q < squares.cols(); ++q) squares(i, q) *= squares(i, q);
  }
  return squares;
}

/// f(geometry, plane, k) gives the integrand at entry k of the geometry's arrays.
template <class Integrand>
Vector integrate(const Space& space, const TensorRule& rule, Positions positions, Integrand f,
                 Matrix (*transform)(const Matrix&) = transpose) {
  const Element& element = space.element();
  const Index components = element.component_count();
  const Tabulation tests(element, rule, transform);
  const Restriction& restriction = space.restriction();
  PerThread by_thread(BatchGeometry(space.mesh(), rule, positions));
  Vector b(space.size());
  const auto kernel = [&](Index batch) {
    double* out =
        thread_scratch(restriction.batch_size() + components * tests.values + tests.workspace);
    double* values = out + restriction.batch_size();
    BatchGeometry& geometry = by_thread.local();
    geometry.load(batch);
    for (int plane = 0; plane < geometry.planes(); ++plane) {
      geometry.evaluate(plane);
      double* to = values + plane * geometry.size();
      for (Index k = 0; k < geometry.size(); ++k) {
        const Point value = f(geometry, plane, k);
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
  restriction.assemble({}, b, kernel, Restriction::Constrained::kept);
  return b;
}

/// The coefficients of a cell that lie on one of its facets, in the order of its tensor.
std::vector<int> locals_on_facet(const Shape& shape, int facet) {
  std::vector<int> locals;
  for (int local = 0; local < volume(shape); ++local) {
    if (unflatten(local, shape)[facet / 2] == facet % 2 * (shape[facet / 2] - 1))
      locals.push_back(local);
  }
  return locals;
}

}  // namespace

Vector load_vector(const Space& space, const Rule& rule, const CellField& f) {
  return integrate(space, {rule, rule, rule}, Positions::inside,
                   [&](const BatchGeometry& geometry, int, Index k) {
                     return f(geometry.position_at(k), geometry.base_cell_at(k));
                   });
}

Vector load_vector(const Space& space, const Rule& rule, const Point& f) {
  return integrate(space, {rule, rule, rule}, Positions::without,
                   [f](const BatchGeometry&, int, Index) { return f; });
}

Vector mass_diagonal(const Space& space, const Rule& rule, const Coefficient& weight) {
  const auto f = [&](const BatchGeometry& geometry, int, Index k) {
    const double value = geometry.value_at(weight, k);
    return Point{value, value, value};
  };
  return integrate(space, {rule, rule, rule},
                   weight.cellwise() ? Positions::without : Positions::inside, f,
                   transposed_squares);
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
    combine(1, integrate(space, facet_rule(rule, axis), Positions::with, f), 1, b);
  }
}

Vector boundary_values(const Space& space, std::span<const FacetData> data) {
  const int dim = space.dim();
  const Element& element = space.element();
  std::vector<CellFacet> all;
  for (const FacetData& set : data) all.insert(all.end(), set.facets.begin(), set.facets.end());
  const Space nodal(
      space.mesh(),
      continuous_element(dim, element.degree(), element.component_count(), BasisKind::lobatto),
      all);
  const Basis& geometry = Basis::get(BasisKind::lobatto, space.mesh().list().geometry_degree);
  const Matrix along = geometry.tabulate(lobatto_rule(element.degree() + 1).points);
  const std::array ends{geometry.tabulate(std::array{-1.0}), geometry.tabulate(std::array{1.0})};
  std::vector<std::vector<int>> locals(Index{2} * dim);
  for (int facet = 0; facet < 2 * dim; ++facet)
    locals[facet] = locals_on_facet(element.components[0].shape, facet);

  // Nodal values come first, so that facets agree on the edges between them.
  std::unordered_map<std::int32_t, Point> at_nodes;
  for (const auto& [facets, value] : data) {
    for (const auto& [cell, facet] : facets) {
      std::array tables{&along, &along, &along};
      tables[facet / 2] = &ends[facet % 2];
      const auto positions = evaluate_map(space.mesh().list().cell_nodes(cell), dim, tables);
      for (std::size_t k = 0; k < positions.size(); ++k) {
        at_nodes[nodal.unknown(cell, locals[facet][k]).index] =
            value ? value(positions[k], {}) : Point{};
      }
    }
  }

  const Matrix to_basis =
      element.components[0].basis(0).expand(nodal.element().components[0].basis(0));
  Vector result(space.size());
  for (const FacetData& set : data) {
    for (const auto& [cell, facet] : set.facets) {
      std::vector<Point> values;
      for (const int local : locals[facet])
        values.push_back(at_nodes.at(nodal.unknown(cell, local).index));
      values = evaluate_map(values, dim - 1, {&to_basis, &to_basis, &to_basis});
      for (std::size_t k = 0; k < values.size(); ++k) {
        for (int c = 0; c < element.component_count(); ++c) {
          const Unknown unknown =
              space.unknown(cell, element.components[c].offset + locals[facet][k]);
          result[unknown.index] = unknown.sign * values[k][c];
        }
      }
    }
  }
  return result;
}

Vector indicator(const Space& space, const std::function<bool(Index)>& chosen) {
  const Component& scalar = space.element().components[0];
  const Matrix one = scalar.basis(0).expand(Basis::get(BasisKind::gauss, 0));
  Vector result(space.size());
  for (int local = 0; local < scalar.size(); ++local) {
    double value = 1;
    for (int a = 0; a < space.dim(); ++a) value *= one(unflatten(local, scalar.shape)[a], 0);
    for (Index cell = 0; cell < space.mesh().cells() && value != 0; ++cell) {
      const Unknown unknown = space.unknown(cell, local);
      const bool ghost = unknown.index >= space.owned_size() && unknown.index < space.free_size();
      if (!ghost && chosen(space.mesh().list().origin(cell).cell))
        result[unknown.index] = unknown.sign * value;
    }
  }
  return result;
}

}  // namespace fdmstar
