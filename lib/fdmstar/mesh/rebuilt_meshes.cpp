// The two meshes that the paper uses but does not publish. Both are a grid in which square blocks
// are cut loose and joined to the rest by a ring of cells.

#include <cmath>
#include <map>
#include <utility>

#include "fdmstar/mesh/generators.hpp"

namespace fdmstar {
namespace {

using Quad = std::array<std::int32_t, 4>;

/// A planar mesh under construction, which starts as the vertices of a grid of square cells.
struct Sketch {
  Shape grid;
  std::vector<Point> positions;
  std::vector<Quad> quads;

  Sketch(int columns, int rows, double spacing) : grid{columns + 1, rows + 1, 1} {
    for (int v = 0; v < volume(grid); ++v) {
      const Shape at = unflatten(v, grid);
      positions.push_back({at[0] * spacing, at[1] * spacing, 0});
    }
  }

  int vertex(int i, int j) const { return flatten({i, j, 0}, grid); }
  Quad square(int i, int j) const {
    return {vertex(i, j), vertex(i + 1, j), vertex(i, j + 1), vertex(i + 1, j + 1)};
  }

  /// Copies the vertices around the block of size x size cells at (i, j), and joins them to their
  /// copies by cells whose facet 3 lies on the copies. Returns each vertex's copy.
  std::map<int, int> add_ring(int i, int j, int size) {
    std::vector<int> loop;
    for (const auto& [di, dj] : {std::pair{1, 0}, {0, 1}, {-1, 0}, {0, -1}}) {
      for (int k = 0; k < size; ++k, i += di, j += dj) loop.push_back(vertex(i, j));
    }
    std::map<int, int> copies;
    for (const int v : loop) {
      copies[v] = static_cast<int>(positions.size());
      positions.push_back(positions[v]);
    }
    for (std::size_t k = 0; k < loop.size(); ++k) {
      const int next = loop[(k + 1) % loop.size()];
      quads.push_back({loop[k], next, copies[loop[k]], copies[next]});
    }
    return copies;
  }

  /// The cells, in 3D extruded to `depth`. Cell c of layer l gets the number l * quads + c.
  CellList cells(int dim, int layers, double depth) const {
    CellList list;
    list.dim = dim;
    if (dim == 2) {
      for (const Quad& quad : quads) list.add_cell(quad, positions);
      return list;
    }
    const int count = static_cast<int>(positions.size());
    std::vector<Point> stacked;
    for (int layer = 0; layer <= layers; ++layer) {
      for (const Point& x : positions) stacked.push_back({x[0], x[1], depth * layer / layers});
    }
    for (int layer = 0; layer < layers; ++layer) {
      for (const Quad& quad : quads) {
        std::array<std::int32_t, 8> corners{};
        for (int k = 0; k < 8; ++k) corners[k] = quad[k % 4] + (layer + k / 4) * count;
        list.add_cell(corners, stacked);
      }
    }
    return list;
  }
};

/// Laplacian smoothing to convergence: each vertex inside the unit square moves to the mean of
/// its neighbours.
void smooth(Sketch& sketch) {
  constexpr int sweeps = 500;
  std::vector<Point> sums;  // x, y and the count
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    sums.assign(sketch.positions.size(), Point{});
    for (const Quad& quad : sketch.quads) {
      for (int corner = 0; corner < 4; ++corner) {
        for (const int along : {1, 2}) {
          const Point& other = sketch.positions[quad[corner ^ along]];
          Point& sum = sums[quad[corner]];
          sum = {sum[0] + other[0], sum[1] + other[1], sum[2] + 1};
        }
      }
    }
    for (std::size_t v = 0; v < sums.size(); ++v) {
      Point& x = sketch.positions[v];
      if (std::max(std::abs(x[0] - 0.5), std::abs(x[1] - 0.5)) > 0.49) continue;
      x = {sums[v][0] / sums[v][2], sums[v][1] / sums[v][2], 0};
    }
  }
}

}  // namespace

Mesh unstructured_mesh(int dim, int layers) {
  constexpr int side = 5;
  Sketch sketch(side, side, 1.0 / side);
  const std::map<int, int> copies = sketch.add_ring(1, 1, side - 2);
  for (int j = 0; j < side; ++j) {
    for (int i = 0; i < side; ++i) {
      Quad quad = sketch.square(i, j);
      const bool in_block = std::min(i, j) > 0 && std::max(i, j) < side - 1;
      for (std::int32_t& v : quad) v = in_block && copies.contains(v) ? copies.at(v) : v;
      sketch.quads.push_back(quad);
    }
  }
  smooth(sketch);
  return Mesh(sketch.cells(dim, layers, 1));
}

Mesh beam_mesh(int dim) {
  constexpr int columns = 48;
  constexpr int rows = 16;
  constexpr int block = 4;
  constexpr int layers = 8;
  constexpr double spacing = 1.0 / rows;
  constexpr double radius = 1.25 * spacing;  // the ring's cells are then about as wide as deep
  constexpr std::array starts{2, 10};

  Sketch sketch(columns, rows, spacing);
  for (const int j : starts) {
    for (const int i : starts) {
      const Point centre = sketch.positions[sketch.vertex(i + block / 2, j + block / 2)];
      for (const auto& [vertex, copy] : sketch.add_ring(i, j, block)) {
        Point& x = sketch.positions[copy];
        const double shrink = radius / std::hypot(x[0] - centre[0], x[1] - centre[1]);
        for (int a = 0; a < 2; ++a) x[a] = centre[a] + shrink * (x[a] - centre[a]);
      }
    }
  }
  const Index ring_cells = std::ssize(sketch.quads);
  const auto in_block = [&](int k) {
    return (k >= starts[0] && k < starts[0] + block) || (k >= starts[1] && k < starts[1] + block);
  };
  for (int i = 0; i < columns; ++i) {
    for (int j = 0; j < rows; ++j) {
      if (!in_block(i) || !in_block(j)) sketch.quads.push_back(sketch.square(i, j));
    }
  }
  CellList list = sketch.cells(dim, layers, layers * spacing);
  auto& holes = list.facet_groups.emplace_back(Group<CellFacet>{"holes", {}, {}}).members;
  for (std::int32_t cell = 0; cell < list.cells(); ++cell) {
    if (cell % std::ssize(sketch.quads) < ring_cells) holes.push_back({cell, 3});
  }
  return Mesh(std::move(list));
}

}  // namespace fdmstar
