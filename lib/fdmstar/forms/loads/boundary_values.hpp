#pragma once

#include "fdmstar/forms/loads/loads.hpp"

namespace fdmstar {

/// Some constraints, and the values that they hold. An empty function is zero.
struct DirichletData {
  std::vector<Constraint> constraints;
  FacetField value = {};
};

/// Interpolates Dirichlet data at the Lobatto nodes of the entities on which a continuous space is
/// constrained.
class BoundaryInterpolation : Pinned {
 public:
  /// `constraints` are the space's.
  BoundaryInterpolation(const Space& space, std::vector<Constraint> constraints);

  /// Sets the constrained unknowns of g, and no others. Where sets meet, the last one holds.
  void interpolate(std::span<const DirichletData> data, Span g);

 private:
  Point& at_node(Index cell, int local) {
    return at_nodes_[nodal_.unknown(cell, local).index - nodal_.free_size()];
  }
  void sample(std::span<const DirichletData> data);

  const Space* space_;
  /// It numbers the nodes, so that facets agree on the edges between them.
  Space nodal_;
  std::vector<Point> at_nodes_;
  std::vector<std::vector<int>> locals_;  // by slot
};

}  // namespace fdmstar
