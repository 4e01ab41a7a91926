#include "fdmstar/problem/supports/supports.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "fdmstar/base/points.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/mesh/cell_map.hpp"
#include "fdmstar/mesh/periodic.hpp"
#include "fdmstar/mesh/search/point_map.hpp"
#include "fdmstar/problem/supports/rigid_motions.hpp"

namespace fdmstar {
namespace {

enum class Joined { by_facets, by_vertices };

/// Marks the cells that are joined to those given, and returns the ones that were not marked.
std::vector<std::int32_t> flood(const Topology& topology, Joined joined,
                                const std::vector<std::int32_t>& seeds, std::vector<bool>& marked) {
  std::vector<std::int32_t> reached;
  const auto reach = [&](std::int32_t cell) {
    if (cell >= 0 && !marked[cell]) {
      marked[cell] = true;
      reached.push_back(cell);
    }
  };
  std::ranges::for_each(seeds, reach);
  for (std::size_t next = 0; next < reached.size(); ++next) {
    const Index cell = reached[next];
    for (int f = 0; f < 2 * topology.dim(); ++f) reach(topology.neighbour(cell, f).cell);
    if (joined == Joined::by_facets) continue;
    for (int corner = 0; corner < reference::corners(topology.dim()); ++corner) {
      for (const CellCorner& other :
           topology.star(topology.entity(cell, reference::corner_slot(corner))))
        reach(other.cell);
    }
  }
  return reached;
}

/// The constraints, and the facets on which a Robin condition acts, sorted.
std::vector<Constraint> supports_of(const Mesh& base, const Model& model, int points) {
  std::vector<Constraint> supports = model.constraints();
  for (const auto& [at, weights] : model.form.robin.facets_of(base, gauss_rule(points))) {
    if (std::ranges::max(weights) > 0) supports.push_back({as_entity(base.dim(), at)});
  }
  std::ranges::sort(supports, {}, &Constraint::at);
  return supports;
}

std::vector<Constraint> supports_on(const std::vector<std::int32_t>& part,
                                    const std::vector<Constraint>& supports) {
  std::vector<Constraint> found;
  for (const std::int32_t cell : part) {
    for (auto next = std::ranges::lower_bound(supports, CellEntity{cell}, {}, &Constraint::at);
         next != supports.end() && next->at.cell == cell; ++next)
      found.push_back(*next);
  }
  return found;
}

/// A periodic part with no support may translate.
void require_held(const Mesh& base, const std::vector<std::int32_t>& part,
                  const std::vector<Constraint>& supports) {
  const CellList& cells = base.list();
  const Shape shape = cube(cells.geometry_degree + 1, cells.dim);
  MotionLimits limits;
  for (const auto& [at, components] : supports) {
    if (components == all_components && reference::slot_dim(at.slot) == cells.dim - 1) return;
    for (const int node : locals_in_closure(shape, cells.dim, at.slot))
      limits.points.push_back({cells.cell_nodes(at.cell)[node], components});
  }
  const Point& first = cells.corner(part[0], 0);
  double size = 0;
  for (const std::int32_t cell : part) {
    for (const Point& x : cells.cell_nodes(cell)) size = std::max(size, length(x - first));
    for (int facet = 0; facet < 2 * cells.dim; ++facet) {
      if (const Point shift = periodic_shift(base, {cell, facet}); shift != Point{})
        limits.periods.push_back(shift);
    }
  }
  const std::int64_t label = cell_label(cells.labels, part[0]);
  if (supports.empty() && limits.periods.empty()) {
    throw InputError(fmt::format(
        "the body is not held: element {} is not joined to a clamped facet, so every translation "
        "and rotation is free. Name one with Problem::dirichlet; with no boundary condition at "
        "all, it is clamped at x = 0",
        label));
  }
  if (supports.empty()) limits.points.push_back({first, all_components});
  if (const auto motion = free_motion(cells.dim, limits, size)) {
    throw InputError(fmt::format(
        "the body is not held: nothing stops the {} of the part with element {}. Hold one more "
        "component with Problem::dirichlet",
        *motion, label));
  }
}

bool holds_normal(const PointMap& map, int dim, CellFacet at, ComponentSet held) {
  if (held == 0 || held == all_components) return held != 0;
  for (const double place : {-0.9, 0.1, 0.8}) {
    Point reference{place, place * place - 0.5, dim == 3 ? -place : 0};
    reference[at.facet / 2] = 2 * (at.facet % 2) - 1;
    const Point normal = map.at(at.cell, reference).normal(at.facet);
    for (int c = 0; c < dim; ++c) {
      if ((held >> c & 1) == 0 && std::abs(normal[c]) > 1e-9) return false;
    }
  }
  return true;
}

std::vector<Point> gauss_points(const Mesh& mesh, Index cell, const Matrix& table) {
  return evaluate_map(mesh.list().cell_nodes(cell), mesh.dim(), {&table, &table, &table});
}

}  // namespace

std::vector<CellFacet> sealed_facets(const Mesh& base, const Model& model) {
  const std::vector<ComponentSet> held = held_components(base, model.constraints());
  const PointMap map(base.list());
  std::vector<CellFacet> facets = base.topology().boundary();
  std::erase_if(facets, [&](CellFacet at) {
    const Index entity = base.topology().entity(at.cell, as_entity(base.dim(), at).slot);
    return !holds_normal(map, base.dim(), at, held[entity]);
  });
  return facets;
}

std::vector<std::int32_t> connected_parts(const Mesh& base) {
  std::vector<std::int32_t> part_of(base.cells());
  std::vector<bool> marked(base.cells());
  for (std::int32_t first = 0, part = 0; first < base.cells(); ++first) {
    if (marked[first]) continue;
    for (const std::int32_t cell : flood(base.topology(), Joined::by_vertices, {first}, marked))
      part_of[cell] = part;
    ++part;
  }
  return part_of;
}

FloatingParts find_floating_parts(const Mesh& base, const Model& model, int points) {
  const Form& form = model.form;
  FloatingParts floating{0, {}, form};
  const Basis& geometry = Basis::get(BasisKind::lobatto, base.list().geometry_degree);
  const Matrix centre = geometry.tabulate(std::array{0.0});
  const Matrix table =
      form.reaction.cellwise() ? centre : geometry.tabulate(gauss_rule(points).points);
  // These count, and do not stop at the first, so that an array function gets many points at once.
  const auto reacts = [&](Index cell) {
    return std::ranges::count_if(gauss_points(base, cell, table),
                                 [&](const Point& x) { return form.reaction(x, cell) > 0; }) > 0;
  };
  const auto any_reacts = [&](std::span<const std::int32_t> part) {
    for (std::size_t count = 1; !part.empty(); count *= 16) {
      const auto some = part.first(std::min(count, part.size()));
      if (computed_with_array_calls([&] { return std::ranges::count_if(some, reacts); }) > 0)
        return true;
      part = part.subspan(some.size());
    }
    return false;
  };
  const auto diagonal = [&](Index cell) {
    const auto nodes = base.list().cell_nodes(cell);
    return std::hypot(nodes.back()[0] - nodes[0][0], nodes.back()[1] - nodes[0][1],
                      nodes.back()[2] - nodes[0][2]);
  };
  const auto mu = [&](Index cell) { return form.mu(gauss_points(base, cell, centre)[0], cell); };

  const bool elastic = form.kind == Form::Kind::elasticity;
  const std::vector<Constraint> supports = supports_of(base, model, points);
  std::vector<bool> marked(base.cells());
  std::map<Index, double> anchors;
  for (std::int32_t first = 0; first < base.cells(); ++first) {
    if (marked[first]) continue;
    const std::vector<std::int32_t> part =
        flood(base.topology(), elastic ? Joined::by_facets : Joined::by_vertices, {first}, marked);
    const std::vector<Constraint> own = supports_on(part, supports);
    if (!elastic && !own.empty()) continue;
    if (!form.reaction.is(0) && any_reacts(part)) continue;
    if (elastic) require_held(base, part, own);
    if (!own.empty()) continue;
    floating.part_of.resize(base.cells(), -1);
    for (const std::int32_t cell : part) floating.part_of[cell] = floating.count;
    ++floating.count;
    // On the stiffest cell, the reaction is a hundredth of the stiffness and lost in no rounding.
    anchors.insert(computed_with_array_calls([&] {
      const Index cell = std::ranges::max(
          part, {}, [&](Index k) { return mu(k) * std::pow(diagonal(k), base.dim() - 2); });
      return std::pair(cell, 0.01 * mu(cell) / std::pow(diagonal(cell), 2));
    }));
  }
  if (anchors.empty()) return floating;
  const Coefficient small(
      [anchors](const Point&, Index cell) { return anchors.contains(cell) ? anchors.at(cell) : 0; },
      Coefficient::Varies::between_cells);
  floating.anchored.reaction = combined(form.reaction, small, std::plus());
  return floating;
}

}  // namespace fdmstar
