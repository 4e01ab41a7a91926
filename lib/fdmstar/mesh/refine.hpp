#pragma once

#include <vector>

#include "fdmstar/mesh/mesh.hpp"

namespace fdmstar {

/// Splits each cell in 2^d, keeping the geometry exactly. Child 2^d c + k of cell c lies at its
/// corner k and has its axes. A share keeps one layer of ghosts.
Mesh refine(const Mesh& mesh);

/// A base mesh and its refinements, coarsest first.
using MeshHierarchy = std::vector<Mesh>;

MeshHierarchy make_hierarchy(Mesh base, int refinements);

/// The slot of the parent's entity at whose centre corner `corner` of child `child` lies.
constexpr int parent_slot(int child, int corner) {
  return (reference::corner_slot(child) + reference::corner_slot(corner)) / 2;
}

}  // namespace fdmstar
