#include "fdmstar/forms/loads/boundary_values.hpp"

#include "fdmstar/forms/loads/robin.hpp"
#include "fdmstar/mesh/cell_map.hpp"

namespace fdmstar {
namespace {

std::vector<Constraint> on_all_components(std::vector<Constraint> constraints) {
  for (Constraint& constraint : constraints) constraint.components = all_components;
  return constraints;
}

}  // namespace

BoundaryInterpolation::BoundaryInterpolation(const Space& space,
                                             std::vector<Constraint> constraints)
    : space_(&space),
      nodal_(space.mesh(),
             continuous_element(space.dim(), space.element().degree(), 1, BasisKind::lobatto),
             on_all_components(std::move(constraints))),
      at_nodes_(nodal_.size() - nodal_.free_size()) {
  for (int slot = 0; slot < reference::slots(space.dim()); ++slot)
    locals_.push_back(locals_in_closure(space.element().components[0].shape, space.dim(), slot));
}

void BoundaryInterpolation::sample(std::span<const DirichletData> data) {
  const CellList& cells = space_->mesh().list();
  const Basis& geometry = Basis::get(BasisKind::lobatto, cells.geometry_degree);
  const std::array by_digit{geometry.tabulate(std::array{-1.0}),
                            geometry.tabulate(lobatto_rule(space_->element().degree() + 1).points),
                            geometry.tabulate(std::array{1.0})};
  for (const auto& [constraints, value] : data) {
    for (const auto& [at, components] : constraints) {
      const auto [i, j, k] = reference::digits(at.slot);
      const auto positions = evaluate_map(cells.cell_nodes(at.cell), cells.dim,
                                          {&by_digit[i], &by_digit[j], &by_digit[k]});
      for (std::size_t node = 0; node < positions.size(); ++node) {
        const Point found = value ? value(positions[node], {}) : Point{};
        for (int c = 0; c < 3; ++c) {
          if ((components >> c & 1) != 0) at_node(at.cell, locals_[at.slot][node])[c] = found[c];
        }
      }
    }
  }
}

void BoundaryInterpolation::interpolate(std::span<const DirichletData> data, Span g) {
  sample(data);
  const Element& element = space_->element();
  const Matrix to_basis =
      element.components[0].basis(0).expand(nodal_.element().components[0].basis(0));
  for (const DirichletData& set : data) {
    for (const auto& [at, components] : set.constraints) {
      const std::vector<int>& locals = locals_[at.slot];
      std::vector<Point> values(locals.size());
      for (std::size_t k = 0; k < locals.size(); ++k) values[k] = at_node(at.cell, locals[k]);
      values =
          evaluate_map(values, reference::slot_dim(at.slot), {&to_basis, &to_basis, &to_basis});
      for (int c = 0; c < element.component_count(); ++c) {
        for (std::size_t k = 0; (components >> c & 1) != 0 && k < values.size(); ++k) {
          const Unknown unknown =
              space_->unknown(at.cell, element.components[c].offset + locals[k]);
          g[unknown.index] = unknown.sign * values[k][c];
        }
      }
    }
  }
}

}  // namespace fdmstar
