#include "fdmstar/forms/boundary_values.hpp"

#include "fdmstar/mesh/cell_map.hpp"

namespace fdmstar {
namespace {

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

BoundaryInterpolation::BoundaryInterpolation(const Space& space, std::span<const CellFacet> facets)
    : space_(&space),
      nodal_(space.mesh(),
             continuous_element(space.dim(), space.element().degree(), 1, BasisKind::lobatto),
             facets),
      at_nodes_(nodal_.size() - nodal_.free_size()) {
  for (int facet = 0; facet < 2 * space.dim(); ++facet)
    locals_.push_back(locals_on_facet(space.element().components[0].shape, facet));
}

void BoundaryInterpolation::interpolate(std::span<const FacetData> data, Span g) {
  const CellList& cells = space_->mesh().list();
  const Element& element = space_->element();
  const Basis& geometry = Basis::get(BasisKind::lobatto, cells.geometry_degree);
  const Matrix along = geometry.tabulate(lobatto_rule(element.degree() + 1).points);
  const std::array ends{geometry.tabulate(std::array{-1.0}), geometry.tabulate(std::array{1.0})};
  for (const auto& [facets, value] : data) {
    for (const auto& [cell, facet] : facets) {
      std::array tables{&along, &along, &along};
      tables[facet / 2] = &ends[facet % 2];
      const auto positions = evaluate_map(cells.cell_nodes(cell), cells.dim, tables);
      for (std::size_t k = 0; k < positions.size(); ++k)
        at_node(cell, locals_[facet][k]) = value ? value(positions[k], {}) : Point{};
    }
  }

  const Matrix to_basis =
      element.components[0].basis(0).expand(nodal_.element().components[0].basis(0));
  for (const FacetData& set : data) {
    for (const auto& [cell, facet] : set.facets) {
      std::vector<Point> values;
      for (const int local : locals_[facet]) values.push_back(at_node(cell, local));
      values = evaluate_map(values, cells.dim - 1, {&to_basis, &to_basis, &to_basis});
      for (std::size_t k = 0; k < values.size(); ++k) {
        for (int c = 0; c < element.component_count(); ++c) {
          const Unknown unknown =
              space_->unknown(cell, element.components[c].offset + locals_[facet][k]);
          g[unknown.index] = unknown.sign * values[k][c];
        }
      }
    }
  }
}

}  // namespace fdmstar
