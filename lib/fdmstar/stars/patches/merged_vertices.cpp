#include "fdmstar/stars/patches/merged_vertices.hpp"

#include <algorithm>
#include "fdmstar/linalg/pattern.hpp"
#include "fdmstar/mesh/quality.hpp"

namespace fdmstar {
namespace {

constexpr double short_edge_stiffness = 10;

/// The sum over the components of an isotropic form depends on the cell's shape alone.
Point stiffness_by_axis(const Surrogate& surrogate, Index cell) {
  Point sum{};
  for (int c = 0; c < surrogate.space().element().component_count(); ++c) {
    for (int a = 0; a < 3; ++a) sum[a] += surrogate.mu(cell, c)[a];
  }
  return sum;
}

/// For each owned vertex, the owned ones at the other ends of its short edges.
SparsePattern short_edges(const Surrogate& surrogate) {
  const Mesh& mesh = surrogate.space().mesh();
  const Topology& topology = mesh.topology();
  const auto vertex = [&](Index cell, int corner) {
    return topology.entity(cell, reference::corner_slot(corner));
  };
  std::vector<bool> owned(topology.entities());
  for (const auto& [cell, corner] : owned_vertices(mesh)) owned[vertex(cell, corner)] = true;
  std::vector<SparseEntry> edges;
  for (Index cell = 0; cell < mesh.list().cells(); ++cell) {
    const unsigned axes = short_axes(surrogate, cell);
    for (int a = 0; a < mesh.dim(); ++a) {
      if ((axes >> a & 1) == 0) continue;
      for (int corner = 0; corner < reference::corners(mesh.dim()); ++corner) {
        const SparseEntry edge{vertex(cell, corner), vertex(cell, corner ^ 1 << a)};
        if (owned[edge.line] && owned[edge.index]) edges.push_back(edge);
      }
    }
  }
  return make_pattern(topology.entities(), edges);
}

/// Gives each vertex that it reaches the mark, which none may have before.
std::vector<std::int32_t> breadth_first(const SparsePattern& edges, std::int32_t start,
                                        std::vector<std::uint8_t>& marks, std::uint8_t mark) {
  std::vector<std::int32_t> reached{start};
  marks[start] = mark;
  for (std::size_t next = 0; next < reached.size(); ++next) {
    for (const std::int32_t neighbour : edges.line(reached[next])) {
      if (marks[neighbour] == mark) continue;
      marks[neighbour] = mark;
      reached.push_back(neighbour);
    }
  }
  return reached;
}

}  // namespace

unsigned short_axes(const Surrogate& surrogate, Index cell) {
  const int dim = surrogate.space().dim();
  const Point stiffness = stiffness_by_axis(surrogate, cell);
  const double softest = std::ranges::min(std::span(stiffness).first(dim));
  const double factor =
      surrogate.has_tensor() ? stretched_by_tensor * stretched_by_tensor : short_edge_stiffness;
  unsigned axes = 0;
  for (int a = 0; a < dim; ++a) axes |= stiffness[a] > factor * softest ? 1U << a : 0;
  return axes;
}

MergedVertices::MergedVertices(const Surrogate& surrogate) {
  const SparsePattern edges = short_edges(surrogate);
  places_.resize(edges.lines());
  std::vector<std::uint8_t> marks(edges.lines());
  for (std::int32_t start = 0; start < edges.lines(); ++start) {
    if (edges.line(start).empty() || marks[start] != 0) continue;
    const std::int32_t end = breadth_first(edges, start, marks, 1).back();
    std::vector<std::int32_t> vertices = breadth_first(edges, end, marks, 2);
    for (std::int32_t k = 0; k < std::ssize(vertices); ++k)
      places_[vertices[k]] = {narrow(std::ssize(sets_)), k};
    sets_.push_back({std::move(vertices)});
  }
}

std::vector<CellCorner> MergedVertices::other_vertices(const Mesh& mesh) const {
  std::vector<CellCorner> vertices = owned_vertices(mesh);
  std::erase_if(vertices, [&](const CellCorner& at) {
    return contains(mesh.topology().entity(at.cell, reference::corner_slot(at.corner)));
  });
  return vertices;
}

void MergedVertices::add_single_vertices(const Mesh& mesh) {
  places_.resize(mesh.topology().entities());
  for (const auto& [cell, corner] : other_vertices(mesh)) {
    const std::int32_t vertex = mesh.topology().entity(cell, reference::corner_slot(corner));
    places_[vertex] = {narrow(std::ssize(sets_)), 0};
    sets_.push_back({{vertex}});
  }
}

}  // namespace fdmstar
