#pragma once

#include <cstdint>
#include <vector>

#include "fdmstar/mesh/frames.hpp"
#include "fdmstar/space/space.hpp"

namespace fdmstar {

/// A cell of a star, in a frame whose origin is the star's vertex. So facet 2a of the frame holds
/// the vertex, and facet 2a + 1 is on the outside of the star.
struct StarCell {
  std::int32_t cell;
  Frame frame;
};

/// A coefficient of a star's cell, by its modes along the axes of that cell's frame.
struct StarMode {
  int member;
  Shape modes;
};

/// The cells around a vertex, for one component.
struct Star {
  int component = 0;
  std::vector<StarCell> cells;

  /// The factor of the component along an axis of a member's frame.
  const Factor& factor(const Element& element, int member, int axis) const {
    return element.components[component].factors[cells[member].frame.axes[axis]];
  }

  Unknown unknown(const Space& space, const StarMode& mode) const;

  /// The member across the inner facet normal to `axis` of a member's frame, or -1.
  int across(const Topology& topology, int member, int axis) const;

  /// The entity that runs from the vertex along the axes in `mask` of a member's frame.
  int slot(int member, int mask) const;
};

/// Lists the star that has `first` as its first cell. The others follow breadth first across
/// facets, and take their frames from the cell that reaches them. The result depends only on
/// `first` and on how the cells are joined, not on their numbers.
Star walk_star(const Topology& topology, int component, const StarCell& first);

/// The frame in which the cell across the inner facet normal to `axis` continues that of `from`.
Frame continued_frame(const Topology& topology, const StarCell& from, int axis);

}  // namespace fdmstar
