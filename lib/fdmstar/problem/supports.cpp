#include "fdmstar/problem/supports.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "fdmstar/errors.hpp"
#include "fdmstar/mesh/cell_map.hpp"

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

std::vector<bool> held_cells(const Mesh& base, const Model& model, Joined joined) {
  std::vector<std::int32_t> cells;
  for (const CellFacet& at : model.dirichlet_facets()) cells.push_back(at.cell);
  std::vector<bool> held(base.cells());
  flood(base.topology(), joined, cells, held);
  return held;
}

std::vector<Point> gauss_points(const Mesh& mesh, Index cell, const Matrix& table) {
  return evaluate_map(mesh.list().cell_nodes(cell), mesh.dim(), {&table, &table, &table});
}

}  // namespace

void require_held(const Mesh& base, const Model& model) {
  const std::vector<bool> held = held_cells(base, model, Joined::by_facets);
  const auto loose = std::find(held.begin(), held.end(), false);
  if (loose == held.end()) return;
  throw InputError(fmt::format(
      "the body is not held: element {} is not joined to a clamped facet. Name one "
      "with Problem::dirichlet; with no boundary condition at all, it is clamped at x = 0",
      cell_label(base.list().labels, loose - held.begin())));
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
  const auto reacts = [&](Index cell) {
    return std::ranges::any_of(gauss_points(base, cell, table),
                               [&](const Point& x) { return form.reaction(x, cell) > 0; });
  };
  const auto diagonal = [&](Index cell) {
    const auto nodes = base.list().cell_nodes(cell);
    return std::hypot(nodes.back()[0] - nodes[0][0], nodes.back()[1] - nodes[0][1],
                      nodes.back()[2] - nodes[0][2]);
  };
  const auto mu = [&](Index cell) { return form.mu(gauss_points(base, cell, centre)[0], cell); };

  std::vector<bool> marked = held_cells(base, model, Joined::by_vertices);
  std::map<Index, double> anchors;
  for (std::int32_t first = 0; first < base.cells(); ++first) {
    if (marked[first]) continue;
    const std::vector<std::int32_t> part =
        flood(base.topology(), Joined::by_vertices, {first}, marked);
    if (std::ranges::any_of(part, reacts)) continue;
    floating.part_of.resize(base.cells(), -1);
    for (const std::int32_t cell : part) floating.part_of[cell] = floating.count;
    ++floating.count;
    // On the stiffest cell, the reaction is a hundredth of the stiffness and lost in no rounding.
    const Index cell = std::ranges::max(
        part, {}, [&](Index k) { return mu(k) * std::pow(diagonal(k), base.dim() - 2); });
    anchors[cell] = 0.01 * mu(cell) / std::pow(diagonal(cell), 2);
  }
  if (anchors.empty()) return floating;
  const Coefficient small(
      [anchors](const Point&, Index cell) { return anchors.contains(cell) ? anchors.at(cell) : 0; },
      Coefficient::Varies::between_cells);
  floating.anchored.reaction = combined(form.reaction, small, std::plus());
  return floating;
}

}  // namespace fdmstar
