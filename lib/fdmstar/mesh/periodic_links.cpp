#include "fdmstar/mesh/periodic_links.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>
#include <set>

#include "fdmstar/base/points.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/mesh/groups.hpp"
#include "fdmstar/mesh/search/near_points.hpp"

namespace fdmstar {
namespace {

/// As a share of the shortest edge nearby.
constexpr double matching_tolerance = 1e-4;

using FacetCorners = std::vector<FacetCorner>;

/// For each corner of the boundary's facets in turn, the vertex that the map takes there, or -1.
std::vector<std::int32_t> preimages(const CellList& cells, const FacetCorners& corners,
                                    const PeriodicMap& map) {
  std::vector<Point> points;
  std::vector<double> tolerances;
  for (const bool mapped : {true, false}) {
    for (const auto& [vertex, position, tolerance] : corners) {
      const Point x = cells.plane.position_in_file(position);
      const auto& [r0, r1, r2] = map.rows;
      points.push_back(mapped ? Point{inner(r0, x), inner(r1, x), inner(r2, x)} + map.shift : x);
      tolerances.push_back(tolerance);
    }
  }
  const std::vector<std::int32_t> first = first_near_points(points, tolerances);
  std::vector<std::int32_t> found;
  for (const std::int32_t k : std::span(first).last(corners.size()))
    found.push_back(k < std::ssize(corners) ? corners[k].vertex : -1);
  return found;
}

/// Links the facets that the map takes onto each other. `corners` has `width` for each facet.
/// The file always pairs the corners of a side, so any other corner of the linked region shows that
/// the map also fits facets that are not meant.
void link_by_map(const CellList& cells, const FacetCorners& corners, Index width,
                 const PeriodicMap& map, const std::set<std::int32_t>& paired, VertexLinks& links) {
  const std::vector<std::int32_t> sources = preimages(cells, corners, map);
  std::map<std::int32_t, int> linked_facets;
  for (Index first = 0; first < std::ssize(corners); first += width) {
    if (std::ranges::min(std::span(sources).subspan(first, width)) < 0) continue;
    for (Index k = first; k < first + width; ++k) {
      ++linked_facets[corners[k].vertex];
      if (corners[k].vertex != sources[k]) links.push_back({corners[k].vertex, sources[k]});
    }
  }
  for (const auto& [vertex, position, tolerance] : corners) {
    const auto count = linked_facets.find(vertex);
    if (count == linked_facets.end() || count->second > 1 || paired.contains(vertex)) continue;
    throw InputError(
        fmt::format("the file does not say whether the vertex at ({:.6g}) is on a periodic side",
                    fmt::join(cells.plane.position_in_file(position), ", ")));
  }
}

}  // namespace

std::vector<FacetCorner> corners_of(const CellList& cells, CellFacet at) {
  std::vector<FacetCorner> corners;
  for (int corner = 0; corner < reference::corners(cells.dim); ++corner) {
    if (!reference::on_facet(reference::corner_slot(corner), at.facet)) continue;
    const Point& x = cells.corner(at.cell, corner);
    double shortest = HUGE_VAL;
    for (int a = 0; a < cells.dim; ++a) {
      if (a != at.facet / 2)
        shortest = std::min(shortest, length(cells.corner(at.cell, corner ^ 1 << a) - x));
    }
    corners.push_back(
        {cells.vertices[(Index{at.cell} << cells.dim) + corner], x, matching_tolerance * shortest});
  }
  return corners;
}

void link_sides(const Mesh& base, int axis, VertexLinks& links) {
  const auto [low, high] =
      std::ranges::minmax(base.list().nodes, {}, [axis](const Point& x) { return x[axis]; });
  std::vector<FacetCorner> corners;
  std::vector<Point> projections;
  std::vector<double> tolerances;
  Index on_low_side = 0;
  for (const double plane : {low[axis], high[axis]}) {
    on_low_side = std::ssize(corners);
    const std::vector<CellFacet> facets = facets_in_plane(base, axis, plane);
    if (facets.empty()) {
      throw InputError(fmt::format("Problem::periodic: the mesh has no flat side at {} = {:.6g}",
                                   base.list().plane.name(axis), plane));
    }
    for (const CellFacet at : facets) {
      for (const FacetCorner& corner : corners_of(base.list(), at)) {
        corners.push_back(corner);
        projections.emplace_back(corner.position)[axis] = 0;
        tolerances.push_back(corner.tolerance);
      }
    }
  }
  const std::vector<std::int32_t> first = first_near_points(projections, tolerances);
  std::vector<bool> matched(corners.size());
  for (Index k = on_low_side; k < std::ssize(corners); ++k) {
    matched[first[k]] = first[k] < on_low_side;
    links.push_back({corners[k].vertex, corners[first[k]].vertex});
  }
  for (Index k = 0; k < std::ssize(corners); ++k) {
    if (matched[first[k]]) continue;
    throw InputError(fmt::format(
        "Problem::periodic: the sides along {} do not match: the vertex at ({:.6g}) has none "
        "opposite it",
        base.list().plane.name(axis),
        fmt::join(std::span(corners[k].position).first(base.dim()), ", ")));
  }
}

VertexLinks links_of_file(const Mesh& base) {
  const CellList& cells = base.list();
  if (!cells.periodic_fault.empty()) throw InputError(cells.periodic_fault);
  if (cells.periodic_links.empty() && cells.periodic_maps.empty()) return {};
  const std::set<std::int32_t> vertices(cells.vertices.begin(), cells.vertices.end());
  VertexLinks links;
  std::set<std::int32_t> paired;
  for (const auto& [image, source] : cells.periodic_links) {
    if (!vertices.contains(image) || !vertices.contains(source)) continue;
    paired.insert(image);
    if (image != source) links.push_back({image, source});
  }
  FacetCorners corners;
  for (const CellFacet at : base.topology().boundary())
    std::ranges::copy(corners_of(cells, at), std::back_inserter(corners));
  const Index width = reference::corners(cells.dim - 1);
  for (const PeriodicMap& map : cells.periodic_maps) {
    const std::set<std::int32_t> own(map.paired.begin(), map.paired.end());
    const auto is_paired = [&](const FacetCorner& corner) { return own.contains(corner.vertex); };
    bool pairs_a_facet = false;
    for (Index first = 0; first < std::ssize(corners) && !pairs_a_facet; first += width)
      pairs_a_facet = std::ranges::all_of(std::span(corners).subspan(first, width), is_paired);
    if (!pairs_a_facet) link_by_map(cells, corners, width, map, paired, links);
  }
  return links;
}

}  // namespace fdmstar
