#include "fdmstar/forms/loads/form_traces.hpp"

#include "fdmstar/forms/geometry/piola.hpp"
#include "fdmstar/mesh/cell_map.hpp"
#include "fdmstar/mesh/search/point_map.hpp"

namespace fdmstar {
namespace {

/// From values at the points of `nodes` to the coefficients of a broken factor, and of a continuous
/// one.
std::array<Matrix, 2> commuting_projections(const Element& form, const Basis& nodes) {
  const int p = form.degree();
  const Basis& fdm = Basis::get(BasisKind::fdm, p);
  const Basis& slopes = Basis::get(BasisKind::fdm_slopes, p - 1);
  const Matrix derivative = slopes.expand(fdm, 1);
  const Matrix moments = slopes.integrate(0, nodes, 1);
  Matrix continuous(p + 1, nodes.size());
  continuous(0, 0) = continuous(p, nodes.degree()) = 1;
  for (int j = 1; j < p; ++j) {
    for (int k = 0; k < nodes.size(); ++k)
      continuous(j, k) = (moments(j, k) - derivative(j, 0) * continuous(0, k) -
                          derivative(j, p) * continuous(p, k)) /
                         derivative(j, j);
  }
  const Component line = form_element(2, 1, p, form.basis()).components[0];
  return {line.basis(0).expand(slopes) * slopes.integrate(0, nodes, 0),
          line.basis(1).expand(fdm) * continuous};
}

class TraceInterpolation {
 public:
  explicit TraceInterpolation(const Space& space)
      : space_(&space),
        points_(space.element().degree() + space.mesh().list().geometry_degree + 2),
        projections_(
            commuting_projections(space.element(), Basis::get(BasisKind::lobatto, points_ - 1))) {
    const Basis& geometry = Basis::get(BasisKind::lobatto, space.mesh().list().geometry_degree);
    const std::array<std::vector<double>, 3> grids{{{-1}, lobatto_rule(points_).points, {1}}};
    for (int digit = 0; digit < 3; ++digit)
      of_map_[digit] = {geometry.tabulate(grids[digit]), geometry.tabulate(grids[digit], 1)};
  }

  void set(CellEntity at, const FacetField& value, Span g) const {
    const Element& form = space_->element();
    const Shape digits = reference::digits(at.slot);
    const std::vector<Point> values = components_on(at, value);
    for (int c = 0; c < form.component_count(); ++c) {
      const Component& component = form.components[c];
      std::vector<const Matrix*> tables;
      Shape extents{1, 1, 1};
      bool has_trace = true;
      for (int a = 0; a < form.dim; ++a) {
        has_trace &= digits[a] == 1 || component.factors[a].continuous;
        if (digits[a] != 1) continue;
        tables.push_back(&projections_[component.factors[a].continuous ? 1 : 0]);
        extents[a] = component.shape[a];
      }
      if (!has_trace) continue;
      const std::vector<Point> modes =
          evaluate_map(values, narrow(std::ssize(tables)), {tables[0], tables.back(), nullptr});
      for (int k = 0; k < volume(extents); ++k) {
        Shape mode = unflatten(k, extents);
        for (int a = 0; a < form.dim; ++a) mode[a] += digits[a] == 2 ? form.degree() : 0;
        const Unknown unknown =
            space_->unknown(at.cell, component.offset + flatten(mode, component.shape));
        g[unknown.index] = unknown.sign * modes[k][c];
      }
    }
  }

 private:
  /// On the entity's grid of points.
  std::vector<Point> components_on(CellEntity at, const FacetField& value) const {
    const CellList& cells = space_->mesh().list();
    const auto map_along = [&](int axis) {
      const auto table = [&](int a) {
        return &of_map_[reference::digits(at.slot)[a]][a == axis ? 1 : 0];
      };
      return evaluate_map(cells.cell_nodes(at.cell), cells.dim, {table(0), table(1), table(2)});
    };
    std::vector<Point> values = map_along(-1);
    const std::array tangents{map_along(0), map_along(1), map_along(cells.dim - 1)};
    for (std::size_t k = 0; k < values.size(); ++k) {
      const MapAtPoint map{
          {},
          values[k],
          {tangents[0][k], tangents[1][k], cells.dim == 3 ? tangents[2][k] : Point{0, 0, 1}}};
      values[k] = value ? pull_back(space_->element(), map.tangents,
                                    value(map.position, map.normal(facet_at(at).facet)))
                        : Point{};
    }
    return values;
  }

  const Space* space_;
  int points_;
  std::array<Matrix, 2> projections_;
  /// The geometry's basis, by the digit of a slot and the order of the derivative.
  std::array<std::array<Matrix, 2>, 3> of_map_;
};

}  // namespace

void interpolate_traces(const Space& space, std::span<const DirichletData> data, Span g) {
  const TraceInterpolation interpolation(space);
  for (const auto& [constraints, value] : data) {
    for (const Constraint& constraint : constraints) interpolation.set(constraint.at, value, g);
  }
}

}  // namespace fdmstar
