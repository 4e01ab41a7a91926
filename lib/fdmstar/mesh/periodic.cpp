#include "fdmstar/mesh/periodic.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>
#include <numeric>
#include <set>

#include "fdmstar/base/points.hpp"
#include "fdmstar/base/text.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/mesh/periodic_links.hpp"

namespace fdmstar {
namespace {

/// What Problem::periodic asks for.
struct PeriodicRequest {
  std::vector<int> axes;
  bool names_file = false;
  bool ignores_file = false;
};

PeriodicRequest parse_sides(const CellList& cells, std::string_view sides) {
  PeriodicRequest request;
  if (sides.empty()) return request;
  std::string axes;
  for (int axis = 0; axis < cells.dim; ++axis) axes += cells.plane.name(axis);
  for (const std::string& piece : split(sides, ',')) {
    const std::string name = lower_case(trimmed(piece));
    request.names_file |= name == "file";
    request.ignores_file |= name == "none";
    const bool is_axis = name.size() == 1 && axes.find(name) != std::string::npos;
    if (is_axis) request.axes.push_back(narrow(static_cast<Index>(axes.find(name))));
    if ((is_axis || name == "file" || name == "none") &&
        !(request.names_file && request.ignores_file))
      continue;
    throw InputError(
        fmt::format("Problem::periodic cannot be '{}': it takes the axes {}, and either file or "
                    "none, with commas between them",
                    printable(sides), fmt::join(axes, ", ")));
  }
  return request;
}

/// For each vertex, the lowest one that a chain of links joins it to.
std::vector<std::int32_t> lowest_linked(const CellList& cells, const VertexLinks& links) {
  const std::int32_t highest = std::ranges::max(cells.vertices);
  std::vector<std::int32_t> lowest(highest + 1);
  std::iota(lowest.begin(), lowest.end(), 0);
  const auto root = [&](std::int32_t v) {
    while (lowest[v] != v) v = lowest[v] = lowest[lowest[v]];
    return v;
  };
  for (const auto& [a, b] : links) {
    const std::int32_t first = root(a);
    const std::int32_t second = root(b);
    lowest[std::max(first, second)] = std::min(first, second);
  }
  for (std::int32_t v = 0; v <= highest; ++v) lowest[v] = root(v);
  return lowest;
}

/// Entities are known by their vertices, so those around a vertex must stay distinct.
void require_three_cells_across(const CellList& cells, const std::vector<std::int32_t>& lowest) {
  std::vector<bool> linked(lowest.size());
  for (std::int32_t v = 0; v < std::ssize(lowest); ++v) {
    if (lowest[v] != v) linked[v] = linked[lowest[v]] = true;
  }
  std::map<std::array<std::int32_t, 2>, std::int32_t> edge_ends;
  for (Index k = 0; k < std::ssize(cells.vertices); ++k) {
    const std::int32_t end = cells.vertices[k];
    for (int a = 0; linked[end] && a < cells.dim; ++a) {
      const std::int32_t start = cells.vertices[k ^ 1 << a];
      if (lowest[start] != lowest[end] &&
          edge_ends.try_emplace({start, lowest[end]}, end).first->second == end)
        continue;
      throw InputError(fmt::format(
          "Problem::periodic needs at least 3 cells between two sides, before any refinement; "
          "there are fewer at element {}",
          cell_label(cells.labels, k >> cells.dim)));
    }
  }
}

/// From each corner of a facet to its image. Empty on the boundary.
std::vector<FacetCorner> corner_shifts(const Mesh& mesh, CellFacet at) {
  const CellFacet other = mesh.topology().neighbour(at.cell, at.facet);
  if (!mesh.list().periodic || !other.exists()) return {};
  std::vector<FacetCorner> shifts = corners_of(mesh.list(), at);
  const std::vector<FacetCorner> images = corners_of(mesh.list(), other);
  for (FacetCorner& shift : shifts)
    shift.position =
        std::ranges::find(images, shift.vertex, &FacetCorner::vertex)->position - shift.position;
  return shifts;
}

/// Links that join no facet would leave sides that meet only along their rim.
void require_joined_facets(const Mesh& base, const Mesh& joined, const VertexLinks& links) {
  std::set<std::int32_t> on_joined_facets;
  for (const CellFacet at : base.topology().boundary()) {
    if (!joined.topology().neighbour(at.cell, at.facet).exists()) continue;
    for (const FacetCorner& corner : corners_of(base.list(), at))
      on_joined_facets.insert(corner.vertex);
  }
  for (const auto& link : links) {
    if (on_joined_facets.contains(link[0])) continue;
    const Index k = std::ranges::find(base.list().vertices, link[0]) - base.list().vertices.begin();
    throw InputError(
        fmt::format("the file links a vertex of element {} to another, but no facet around it",
                    cell_label(base.list().labels, k >> base.dim())));
  }
}

Mesh joined_along(const Mesh& base, const VertexLinks& links) {
  CellList cells = base.list();
  const std::vector<std::int32_t> lowest = lowest_linked(cells, links);
  require_three_cells_across(cells, lowest);
  for (std::int32_t& vertex : cells.vertices) vertex = lowest[vertex];
  cells.periodic = true;
  Mesh joined(std::move(cells));
  require_joined_facets(base, joined, links);
  return joined;
}

}  // namespace

Mesh join_periodic_sides(Mesh base, std::string_view sides) {
  const PeriodicRequest request = parse_sides(base.list(), sides);
  VertexLinks links;
  for (const int axis : request.axes) link_sides(base, axis, links);
  const std::size_t of_axes = links.size();
  try {
    if (!request.ignores_file) std::ranges::copy(links_of_file(base), std::back_inserter(links));
    if (links.size() > of_axes) return joined_along(base, links);
  } catch (const InputError& error) {
    throw InputError(fmt::format(
        "the periodic links of the mesh's file cannot be followed: {}. To ignore them, use "
        "Problem::periodic = \"none\"",
        error.what()));
  }
  if (request.names_file) {
    throw InputError(
        "Problem::periodic = \"file\" finds no periodic links in the mesh; name the axes, as in "
        "Problem::periodic = \"x,y\"");
  }
  return links.empty() ? std::move(base) : joined_along(base, links);
}

Point periodic_shift(const Mesh& mesh, CellFacet at) {
  for (const FacetCorner& shift : corner_shifts(mesh, at)) {
    if (length(shift.position) > shift.tolerance) return shift.position;
  }
  return {};
}

bool joined_by_translations(const Mesh& mesh) {
  for (std::int32_t cell = 0; mesh.list().periodic && cell < mesh.cells(); ++cell) {
    for (int facet = 0; facet < 2 * mesh.dim(); ++facet) {
      const std::vector<FacetCorner> shifts = corner_shifts(mesh, {cell, facet});
      for (const FacetCorner& shift : shifts) {
        if (length(shift.position - shifts[0].position) > shift.tolerance + shifts[0].tolerance)
          return false;
      }
    }
  }
  return true;
}

}  // namespace fdmstar
