#pragma once

#include <span>
#include <vector>

#include "fdmstar/base/types.hpp"
#include "fdmstar/mesh/mesh.hpp"

namespace fdmstar {

/// Other axes for a cell: one of the 2^d d! rotations and mirror images of the reference cell.
/// Axis a of the frame runs along the cell's axis `axes[a]`, away from the corner `origin`.
struct Frame {
  Shape axes{0, 1, 2};
  int origin = 0;

  bool reversed(int a) const { return (origin >> axes[a] & 1) != 0; }

  /// The position in the cell's tensor of what the frame has at `at`.
  Shape to_cell(const Shape& at, int extent) const {
    Shape result{};
    for (int a = 0; a < 3; ++a) result[axes[a]] = reversed(a) ? extent - 1 - at[a] : at[a];
    return result;
  }

  int facet_to_cell(int facet) const {
    return 2 * axes[facet / 2] + ((facet % 2) ^ (reversed(facet / 2) ? 1 : 0));
  }
};

/// The d! orders of the axes; the identity is first.
const std::vector<Shape>& axis_orders(int dim);

/// Renumbers each cell's corners, nodes and facets so that frames[cell] become its axes.
void reframe(CellList& cells, std::span<const Frame> frames);

/// A cell's axes, as a frame of those that it had before any reframing.
Frame given_frame(const CellList& cells, Index cell);

/// If every cell is a box along the coordinate axes, to 1e-10 of its edges, gives each those axes
/// and returns true. Otherwise changes nothing.
bool align_boxes(CellList& cells);

}  // namespace fdmstar
