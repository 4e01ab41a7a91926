#pragma once

#include "fdmstar/mesh/mesh.hpp"

/// Finding the pairs of vertices that periodic sides share. Each function throws InputError if the
/// sides do not match.
namespace fdmstar {

using VertexLinks = std::vector<std::array<std::int32_t, 2>>;

struct FacetCorner {
  std::int32_t vertex;
  Point position;
  /// The distance within which another position matches it.
  double tolerance;
};

std::vector<FacetCorner> corners_of(const CellList& cells, CellFacet at);

/// Appends the links between the two sides of the bounding box along an axis.
void link_sides(const Mesh& base, int axis, VertexLinks& links);

/// The file's links between corners of cells, with those that only its maps give. Gmsh writes no
/// pairs inside a transfinite surface, and none for the nodes that subdivision adds.
VertexLinks links_of_file(const Mesh& base);

}  // namespace fdmstar
