#include "fdmstar/problem/offset.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

#include "fdmstar/base/points.hpp"
#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/mesh/cell_map.hpp"
#include "fdmstar/mesh/point_map.hpp"
#include "fdmstar/problem/supports.hpp"

namespace fdmstar {
namespace {

struct BoundaryValue {
  Point position;
  Point value;
  double weight;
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

/// The data at the corners of the Dirichlet facets, by part.
std::vector<std::vector<BoundaryValue>> corner_values(const Mesh& base, const Model& model,
                                                      const std::vector<std::int32_t>& part_of) {
  std::map<CellFacet, const FacetField*> last_given;
  for (const FacetData& set : model.dirichlet) {
    for (const CellFacet& at : set.facets) last_given[at] = &set.value;
  }
  std::vector<std::vector<BoundaryValue>> by_part(std::ranges::max(part_of) + 1);
  const PointMap map(base.list());
  for (const auto& [at, value] : last_given) {
    const double weight = facet_stiffness(base, map, model.form, at);
    for (int corner = 0; corner < reference::corners(base.dim()); ++corner) {
      if (!reference::on_facet(reference::corner_slot(corner), at.facet)) continue;
      const Point& x = base.list().corner(at.cell, corner);
      by_part[part_of[at.cell]].push_back({x, *value ? (*value)(x, {}) : Point{}, weight});
    }
  }
  return by_part;
}

/// It is taken about the first value, so that the mean of equal values is exact.
Point weighted_mean(const std::vector<BoundaryValue>& data, Point BoundaryValue::*member) {
  double total = 0;
  for (const BoundaryValue& datum : data) total += datum.weight;
  Point mean{};
  for (const BoundaryValue& datum : data)
    mean = mean + datum.weight / total * (datum.*member - data.front().*member);
  return data.front().*member + mean;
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
  for (const auto& [x, value, weight] : data) {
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
  if (!model.has_dirichlet_values()) return;
  part_of_ = connected_parts(base);
  const bool rotates =
      model.form.kind == Form::Kind::elasticity && degree >= base.list().geometry_degree;
  for (const std::vector<BoundaryValue>& data : corner_values(base, model, part_of_)) {
    const RigidMotion& motion = motions_.emplace_back(fit_motion(data, rotates));
    for (const BoundaryValue& datum : data) {
      const double terms =
          length(motion.translation) + 4 * length(motion.rotation) * length(datum.position);
      rounding_ = std::max(rounding_, 2 * std::numeric_limits<double>::epsilon() * terms);
    }
  }
  if (rounding_ == 0 || !std::isfinite(rounding_)) *this = {};
}

std::vector<FacetData> Offset::subtracted_from(const std::vector<FacetData>& dirichlet) const {
  if (is_zero()) return dirichlet;
  std::vector<FacetData> shifted;
  for (const FacetData& set : dirichlet) {
    std::map<std::int32_t, std::vector<CellFacet>> by_part;
    for (const CellFacet& at : set.facets) by_part[part_of_[at.cell]].push_back(at);
    for (auto& [part, facets] : by_part) {
      shifted.push_back({std::move(facets), [value = set.value, motion = motions_[part]](
                                                const Point& x, const Point& normal) {
                           return (value ? value(x, normal) : Point{}) - motion(x);
                         }});
    }
  }
  return shifted;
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
