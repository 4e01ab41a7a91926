#pragma once

#include "fdmstar/forms/loads.hpp"

namespace fdmstar {

/// Interpolates Dirichlet data at the Lobatto nodes of the facets on which a continuous space is
/// constrained.
class BoundaryInterpolation : Pinned {
 public:
  /// `facets` are those of the space's constraints.
  BoundaryInterpolation(const Space& space, std::span<const CellFacet> facets);

  /// Sets the constrained unknowns of g, and no others. Where sets meet, the last one holds.
  void interpolate(std::span<const FacetData> data, Span g);

 private:
  Point& at_node(Index cell, int local) {
    return at_nodes_[nodal_.unknown(cell, local).index - nodal_.free_size()];
  }

  const Space* space_;
  /// It numbers the nodes, so that facets agree on the edges between them.
  Space nodal_;
  std::vector<Point> at_nodes_;
  std::vector<std::vector<int>> locals_;  // by facet of a cell
};

}  // namespace fdmstar
