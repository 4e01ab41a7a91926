#include "fdmstar/problem/supports/support_strength.hpp"

#include <algorithm>
#include <cmath>

#include "fdmstar/base/points.hpp"
#include "fdmstar/mesh/search/point_map.hpp"
#include "fdmstar/problem/supports/supports.hpp"

namespace fdmstar {
namespace {

double longest_side(const CellList& cells) {
  Point low = cells.nodes.front();
  Point high = low;
  for (const Point& x : cells.nodes) {
    for (int a = 0; a < 3; ++a) {
      low[a] = std::min(low[a], x[a]);
      high[a] = std::max(high[a], x[a]);
    }
  }
  return std::ranges::max(high - low);
}

double rough_volume(const PointMap& map, int dim, Index cell) {
  const auto [t0, t1, t2] = map.at(cell, {}).tangents;
  return std::abs(inner(t0, cross(t1, t2))) * reference::corners(dim);
}

double confinement_of(const Mesh& base, const Model& model, double length) {
  const FacetData walls{sealed_facets(base, model), Function(1)};
  double area = 0;
  for (const auto& [at, weights] :
       Robin{std::make_shared<std::vector<FacetData>>(1, walls)}.facets_of(base, gauss_rule(1)))
    area += weights[0];
  const PointMap map(base.list());
  double volume = 0;
  for (Index cell = 0; cell < base.cells(); ++cell) volume += rough_volume(map, base.dim(), cell);
  return length * area / (2 * base.dim() * volume);
}

/// The largest over the connected parts without a Dirichlet condition.
double weakness_of_parts(const Mesh& base, const Model& model, ConstSpan stiffness,
                         ConstSpan reaction, double length) {
  struct Part {
    /// The integral of k / L^2, and the sum of those of c and H.
    double stiffness = 0;
    double support = 0;
  };
  const std::vector<std::int32_t> part_of = connected_parts(base);
  std::vector<Part> parts(std::ranges::max(part_of) + 1);
  const PointMap map(base.list());
  for (Index cell = 0; cell < base.cells(); ++cell) {
    const double volume = rough_volume(map, base.dim(), cell);
    parts[part_of[cell]].stiffness += stiffness[cell] * volume / (length * length);
    parts[part_of[cell]].support += reaction[cell] * volume;
  }
  for (const auto& [at, weights] : model.form.robin.facets_of(base, gauss_rule(1)))
    parts[part_of[at.cell]].support += weights[0];
  for (const Constraint& held : model.constraints()) {
    if (held.components == all_components) parts[part_of[held.at.cell]].support = HUGE_VAL;
  }
  double weakness = 0;
  for (const Part& part : parts) {
    if (part.support > 0) weakness = std::max(weakness, part.stiffness / part.support);
  }
  return weakness;
}

}  // namespace

Support measure_support(const Statement& statement, const Mesh& base, const Model& model) {
  const Form& form = model.form;
  Support support{longest_side(base.list())};
  const double length = support.length;
  if (statement.is_saddle_point()) support.confinement = confinement_of(base, model, length);
  if (form.reaction.is(0) && !form.robin) return support;
  const PointMap map(base.list());
  const auto place = [&](Index cell) { return std::pair(generic_point(map, cell), cell); };
  const Buffer stiffness = form.mu.sample(base.cells(), place);
  const Buffer reaction = form.reaction.sample(base.cells(), place);
  support.weakness =
      statement.is_de_rham()
          ? std::ranges::max(stiffness) / (std::ranges::min(reaction) * length * length)
          : weakness_of_parts(base, model, stiffness, reaction, length);
  return support;
}

}  // namespace fdmstar
