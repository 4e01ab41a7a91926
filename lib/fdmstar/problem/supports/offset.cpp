#include "fdmstar/problem/supports/offset.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

#include "fdmstar/base/points.hpp"
#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/mesh/cell_map.hpp"
#include "fdmstar/mesh/search/point_map.hpp"
#include "fdmstar/problem/supports/supports.hpp"

namespace fdmstar {
namespace {

struct BoundaryValue {
  Point position;
  Point value;
  double weight;
  ComponentSet components = all_components;
};

/// Roughly k times a facet's area over its cell's thickness: the weight of its data in the
/// residual.
double facet_stiffness(const Mesh& mesh, const PointMap& map, const Form& form, CellFacet at) {
  const CellList& cells = mesh.list();
  double stiffness = form.mu(generic_point(map, at.cell), at.cell);
  for (int a = 0; a < mesh.dim(); ++a) {
    const double edge = length(cells.corner(at.cell, 1 << a) - cells.corner(at.cell, 0));
    stiffness *= a == at.facet / 2 ? 1 / edge : edge;
  }
  return stiffness;
}

using ValuesByPart = std::vector<std::vector<BoundaryValue>>;

/// The data at the corners of the Dirichlet entities.
void add_corner_values(const Mesh& base, const Model& model,
                       const std::vector<std::int32_t>& part_of, ValuesByPart& by_part) {
  const PointMap map(base.list());
  std::map<CellEntity, ComponentSet> given_later;
  for (auto set = model.dirichlet.rbegin(); set != model.dirichlet.rend(); ++set) {
    for (const auto& [at, held] : set->constraints) {
      const auto components = static_cast<ComponentSet>(held & ~given_later[at]);
      given_later[at] |= held;
      if (components == 0) continue;
      const double weight = facet_stiffness(base, map, model.form, facet_at(at));
      for (int corner = 0; corner < reference::corners(base.dim()); ++corner) {
        if (!reference::in_closure(reference::corner_slot(corner), at.slot)) continue;
        const Point& x = base.list().corner(at.cell, corner);
        by_part[part_of[at.cell]].push_back(
            {x, set->value ? set->value(x, {}) : Point{}, weight, components});
      }
    }
  }
}

/// The ambient values G / H in the middle of the Robin facets.
void add_ambient_values(const Mesh& base, const Model& model,
                        const std::vector<std::int32_t>& part_of, ValuesByPart& by_part) {
  std::map<CellFacet, std::size_t> last_set;
  for (std::size_t k = 0; k < model.robin_loads.size(); ++k) {
    for (const CellFacet& at : model.robin_loads[k].facets) last_set[at] = k;
  }
  const PointMap map(base.list());
  for (const auto& [at, weights] : model.form.robin.facets_of(base, gauss_rule(1))) {
    if (weights[0] == 0) continue;
    Point middle{};
    middle[at.facet / 2] = 2 * (at.facet % 2) - 1;
    const MapAtPoint here = map.at(at.cell, middle);
    const auto value_of = [&, normal = here.normal(at.facet)](const FacetData& set) {
      return set.value ? set.value(here.position, normal) : Point{};
    };
    const std::size_t k = last_set[at];
    const double h = value_of((*model.form.robin.sets)[k])[0];
    by_part[part_of[at.cell]].push_back(
        {here.position, 1 / h * value_of(model.robin_loads[k]), weights[0]});
  }
}

/// Each component is taken about its first value, so that the mean of equal values is exact.
Point weighted_mean(const std::vector<BoundaryValue>& data, Point BoundaryValue::*member) {
  Point mean{};
  for (int c = 0; c < 3; ++c) {
    const auto has = [c](const BoundaryValue& datum) { return (datum.components >> c & 1) != 0; };
    const auto first = std::ranges::find_if(data, has);
    if (first == data.end()) continue;
    double total = 0;
    for (const BoundaryValue& datum : data) total += has(datum) ? datum.weight : 0;
    for (const BoundaryValue& datum : data) {
      if (has(datum))
        mean[c] += datum.weight / total * ((datum.*member)[c] - ((*first).*member)[c]);
    }
    mean[c] += ((*first).*member)[c];
  }
  return mean;
}

/// Otherwise the data may not determine a rotation, or the space may not hold it.
bool only_clamps_facets(const Mesh& base, const Model& model) {
  return !base.list().periodic && !model.form.robin &&
         std::ranges::all_of(model.constraints(), [&](const Constraint& held) {
           return held.components == all_components &&
                  reference::slot_dim(held.at.slot) == base.dim() - 1;
         });
}

/// One step of least squares for what `motion` leaves of the data: I w = sum of r x (g - motion).
void improve_fit(const std::vector<BoundaryValue>& data, RigidMotion& motion) {
  double radius = 0;
  double total = 0;
  for (const BoundaryValue& datum : data) {
    radius = std::max(radius, length(datum.position - motion.centre));
    total += datum.weight;
  }
  std::array<Point, 3> inertia{};
  Point moment{};
  Point mean{};
  for (const auto& [x, value, weight, components] : data) {
    const Point r = 1 / radius * (x - motion.centre);
    const Point left = weight / total * (value - motion(x));
    mean = mean + left;
    moment = moment + cross(r, left);
    for (int i = 0; i < 3; ++i) {
      inertia[i] = inertia[i] - weight / total * r[i] * r;
      inertia[i][i] += weight / total * inner(r, r);
    }
  }
  const auto& [a, b, c] = inertia;
  const Point solution{inner(moment, cross(b, c)), inner(a, cross(moment, c)),
                       inner(a, cross(b, moment))};
  motion.translation = motion.translation + mean;
  motion.rotation = motion.rotation + 1 / (radius * inner(a, cross(b, c))) * solution;
}

RigidMotion fit_motion(const std::vector<BoundaryValue>& data, bool rotates) {
  if (data.empty()) return {};
  const RigidMotion constant{weighted_mean(data, &BoundaryValue::value),
                             {},
                             weighted_mean(data, &BoundaryValue::position)};
  if (!rotates) return constant;
  RigidMotion motion = constant;
  improve_fit(data, motion);
  improve_fit(data, motion);  // removes the rounding of the first step
  // A few stiff facets can suggest a rotation that is far larger than the data elsewhere.
  double spread = 0;
  for (const BoundaryValue& datum : data)
    spread = std::max(spread, length(datum.value - constant.translation));
  const auto fits = [&](const BoundaryValue& datum) {
    return length(datum.value - motion(datum.position)) <= 10 * spread;
  };
  return std::ranges::all_of(data, fits) ? motion : constant;
}

}  // namespace

Point RigidMotion::operator()(const Point& x) const {
  return translation + cross(rotation, x - centre);
}

Offset::Offset(const Mesh& base, const Model& model, int degree) {
  if (model.form.kind == Form::Kind::riesz) return;
  if (!model.has_dirichlet_values() && !model.form.robin) return;
  part_of_ = connected_parts(base);
  const bool rotates = model.form.kind == Form::Kind::elasticity &&
                       degree >= base.list().geometry_degree && only_clamps_facets(base, model);
  ValuesByPart by_part(std::ranges::max(part_of_) + 1);
  add_corner_values(base, model, part_of_, by_part);
  add_ambient_values(base, model, part_of_, by_part);
  for (const std::vector<BoundaryValue>& data : by_part) {
    const RigidMotion& motion = motions_.emplace_back(fit_motion(data, rotates));
    for (const BoundaryValue& datum : data) {
      const double terms =
          length(motion.translation) + 4 * length(motion.rotation) * length(datum.position);
      rounding_ = std::max(rounding_, 2 * std::numeric_limits<double>::epsilon() * terms);
    }
  }
  if (rounding_ == 0 || !std::isfinite(rounding_)) *this = {};
}

std::vector<DirichletData> Offset::subtracted_from(
    const std::vector<DirichletData>& dirichlet) const {
  if (is_zero()) return dirichlet;
  std::vector<DirichletData> shifted;
  for (const DirichletData& set : dirichlet) {
    std::map<std::int32_t, std::vector<Constraint>> by_part;
    for (const Constraint& held : set.constraints) by_part[part_of(held.at.cell)].push_back(held);
    for (auto& [part, constraints] : by_part) {
      shifted.push_back({std::move(constraints), [value = set.value, motion = motions_[part]](
                                                     const Point& x, const Point& normal) {
                           return (value ? value(x, normal) : Point{}) - motion(x);
                         }});
    }
  }
  return shifted;
}

std::vector<FacetData> Offset::times(const Robin& robin) const {
  std::vector<FacetData> loads;
  if (!robin) return loads;
  for (const FacetData& set : *robin.sets) {
    std::map<std::int32_t, std::vector<CellFacet>> by_part;
    for (const CellFacet& at : set.facets) by_part[part_of(at.cell)].push_back(at);
    for (auto& [part, facets] : by_part) {
      loads.push_back({std::move(facets), [h = set.value, motion = motions_[part]](
                                              const Point& x, const Point& normal) {
                         return h ? h(x, normal)[0] * motion(x) : Point{};
                       }});
    }
  }
  return loads;
}

void Offset::interpolate(const Space& space, Span offset) const {
  const CellList& cells = space.mesh().list();
  const Element& element = space.element();
  const Basis& basis = element.components[0].basis(0);
  const bool holds_map = basis.degree() >= cells.geometry_degree;
  const Matrix table =
      basis.expand(holds_map ? Basis::get(BasisKind::lobatto, cells.geometry_degree)
                             : Basis::get(BasisKind::gauss, 0));
  for (Index cell = 0; cell < space.mesh().cells(); ++cell) {
    std::vector<Point> values;
    for (const Point& x : cells.cell_nodes(cell).first(power(table.cols(), space.dim())))
      values.push_back((*this)(x, cells.origin(cell).cell));
    values = evaluate_map(values, space.dim(), {&table, &table, &table});
    for (int c = 0; c < element.component_count(); ++c) {
      for (int k = 0; k < std::ssize(values); ++k) {
        const Unknown unknown = space.unknown(cell, element.components[c].offset + k);
        const bool ghost = unknown.index >= space.owned_size() && unknown.index < space.free_size();
        if (!ghost) offset[unknown.index] = unknown.sign * values[k][c];
      }
    }
  }
}

}  // namespace fdmstar
