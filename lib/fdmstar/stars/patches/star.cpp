#include "fdmstar/stars/patches/star.hpp"

#include <algorithm>

namespace fdmstar {
namespace {

CellFacet inner_neighbour(const Topology& topology, const StarCell& from, int axis) {
  return topology.neighbour(from.cell, from.frame.facet_to_cell(2 * axis));
}

int position_of(const std::vector<StarCell>& cells, Index cell) {
  const auto found =
      std::find_if(cells.begin(), cells.end(), [&](const StarCell& c) { return c.cell == cell; });
  return found == cells.end() ? -1 : static_cast<int>(found - cells.begin());
}

}  // namespace

Unknown Star::unknown(const Space& space, const StarMode& mode) const {
  const Component& part = space.element().components[component];
  const auto& [cell, frame] = cells[mode.member];
  Shape at{};
  int sign = 1;
  for (int a = 0; a < space.dim(); ++a) {
    const int axis = frame.axes[a];
    const Reflection seen =
        frame.reversed(a) ? part.basis(axis).reflect(mode.modes[a]) : Reflection{mode.modes[a], 1};
    at[axis] = seen.index;
    sign *= seen.sign;
  }
  const Unknown found = space.unknown(cell, part.offset + flatten(at, part.shape));
  return {found.index, found.sign * sign};
}

int Star::across(const Topology& topology, int member, int axis) const {
  return position_of(cells, inner_neighbour(topology, cells[member], axis).cell);
}

int Star::slot(int member, int mask) const {
  const Frame& frame = cells[member].frame;
  int cell_mask = 0;
  for (int a = 0; a < 3; ++a) cell_mask |= (mask >> a & 1) << frame.axes[a];
  return reference::slot_from_corner(frame.origin, cell_mask);
}

Frame continued_frame(const Topology& topology, const StarCell& from, int axis) {
  const CellFacet other = inner_neighbour(topology, from, axis);
  const auto here = [&](int mask) {
    return topology.entity(from.cell, reference::slot_from_corner(from.frame.origin, mask));
  };
  Frame frame;
  const auto there = [&](int mask) {
    return topology.entity(other.cell, reference::slot_from_corner(frame.origin, mask));
  };
  while (there(0) != here(0)) ++frame.origin;
  for (int a = 0; a < topology.dim(); ++a) {
    frame.axes[a] = a == axis ? other.facet / 2 : 0;
    while (a != axis && there(1 << frame.axes[a]) != here(1 << from.frame.axes[a])) ++frame.axes[a];
  }
  return frame;
}

Star walk_star(const Topology& topology, int component, const StarCell& first) {
  const auto round =
      topology.star(topology.entity(first.cell, reference::corner_slot(first.frame.origin)));
  Star star{component, {}};
  star.cells.reserve(round.size());
  star.cells.push_back(first);
  auto unreached = round.begin();
  for (std::size_t next = 0; star.cells.size() < round.size(); ++next) {
    if (next == star.cells.size()) {  // some cells meet the others only at an edge or the vertex
      while (position_of(star.cells, unreached->cell) >= 0) ++unreached;
      star.cells.push_back({unreached->cell, {Frame().axes, unreached->corner}});
    }
    for (int axis = 0; axis < topology.dim(); ++axis) {
      const CellFacet other = inner_neighbour(topology, star.cells[next], axis);
      if (!other.exists() || position_of(star.cells, other.cell) >= 0) continue;
      star.cells.push_back({other.cell, continued_frame(topology, star.cells[next], axis)});
    }
  }
  return star;
}

}  // namespace fdmstar
