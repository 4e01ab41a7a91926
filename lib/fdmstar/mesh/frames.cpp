#include "fdmstar/mesh/frames.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <optional>

#include "fdmstar/interval/quadrature.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {
namespace {

constexpr double box_tolerance = 1e-10;

/// The frame along the coordinate axes, if the cell's map is that of such a box.
std::optional<Frame> box_frame(const CellList& cells, Index cell, const Rule& grid) {
  const int dim = cells.dim;
  const Point& origin = cells.corner(cell, 0);
  Frame frame;
  Point edges{};  // by coordinate axis
  for (int axis = 0; axis < dim; ++axis) {
    const Point& end = cells.corner(cell, 1 << axis);
    int along = 0;
    for (int a = 1; a < dim; ++a) {
      if (std::abs(end[a] - origin[a]) > std::abs(end[along] - origin[along])) along = a;
    }
    edges[along] = end[along] - origin[along];
    frame.axes[along] = axis;
    if (edges[along] < 0) frame.origin |= 1 << axis;
  }
  const auto nodes = cells.cell_nodes(cell);
  for (int node = 0; node < std::ssize(nodes); ++node) {
    const Shape at = unflatten(node, cube(grid.size(), dim));
    for (int a = 0; a < dim; ++a) {
      const double expected = origin[a] + edges[a] * (1 + grid.points[at[frame.axes[a]]]) / 2;
      if (!(std::abs(nodes[node][a] - expected) < box_tolerance * std::abs(edges[a]))) return {};
    }
  }
  return frame;
}

template <class T>
void permute_tensor(std::span<T> tensor, const Frame& frame, int extent, int dim) {
  const std::vector<T> old(tensor.begin(), tensor.end());
  const Shape shape = cube(extent, dim);
  for (int i = 0; i < volume(shape); ++i) {
    tensor[i] = old[flatten(frame.to_cell(unflatten(i, shape), extent), shape)];
  }
}

}  // namespace

const std::vector<Shape>& axis_orders(int dim) {
  static const std::vector<Shape> plane{{0, 1, 2}, {1, 0, 2}};
  static const std::vector<Shape> space{{0, 1, 2}, {0, 2, 1}, {1, 0, 2},
                                        {1, 2, 0}, {2, 0, 1}, {2, 1, 0}};
  return dim == 2 ? plane : space;
}

void reframe(CellList& cells, std::span<const Frame> frames) {
  const int corners = reference::corners(cells.dim);
  const int nodes = cells.nodes_per_cell();
  for (Index cell = 0; cell < cells.cells(); ++cell) {
    const Frame& frame = frames[cell];
    if (frame.origin == 0 && frame.axes == Frame().axes) continue;
    for (std::size_t k = cells.given_corners.size(); k < cells.vertices.size(); ++k)
      cells.given_corners.push_back(k % corners);
    permute_tensor(std::span(cells.given_corners).subspan(cell * corners, corners), frame, 2,
                   cells.dim);
    permute_tensor(std::span(cells.vertices).subspan(cell * corners, corners), frame, 2, cells.dim);
    permute_tensor(std::span(cells.nodes).subspan(cell * nodes, nodes), frame,
                   cells.geometry_degree + 1, cells.dim);
  }
  for (auto& [name, number, facets, fault] : cells.facet_groups) {
    for (CellFacet& member : facets) {
      int facet = 0;
      while (frames[member.cell].facet_to_cell(facet) != member.facet) ++facet;
      member.facet = facet;
    }
  }
  for (auto& groups : cells.lower_groups) {
    for (auto& [name, number, entities, fault] : groups) {
      for (CellEntity& member : entities) {
        int slot = 0;
        while (frames[member.cell].to_cell(reference::digits(slot), 3) !=
               reference::digits(member.slot))
          ++slot;
        member.slot = slot;
      }
    }
  }
}

Frame given_frame(const CellList& cells, Index cell) {
  if (cells.given_corners.empty()) return {};
  const std::uint8_t* given = &cells.given_corners[cell << cells.dim];
  Frame frame{Frame().axes, given[0]};
  for (int a = 0; a < cells.dim; ++a) frame.axes[a] = (given[1 << a] ^ given[0]) / 2;
  return frame;
}

bool align_boxes(CellList& cells) {
  const Rule grid = lobatto_rule(cells.geometry_degree + 1);
  if (cells.cells() > 0 && !box_frame(cells, 0, grid)) return false;
  std::vector<Frame> frames(cells.cells());
  std::atomic<bool> all_boxes = true;
  parallel_each(cells.cells(), 1024, [&](Index cell) {
    const auto frame = all_boxes ? box_frame(cells, cell, grid) : std::nullopt;
    if (frame) frames[cell] = *frame;
    if (!frame) all_boxes = false;
  });
  if (!all_boxes) return false;
  reframe(cells, frames);
  return true;
}

}  // namespace fdmstar
