#pragma once

#include <functional>
#include "fdmstar/io/gmsh/gmsh_sections.hpp"

namespace fdmstar {

/// A cell's nodes, with the slot of the entity that each lies in. The corners come first.
struct SlottedNodes {
  std::span<const std::int64_t> nodes;
  std::span<const int> slots;
};

/// Adds an element for one of a cell's facets, edges or vertices.
void add_entity(GmshFile& file, int dim, const SlottedNodes& cell, int slot, std::int64_t owner);

/// Adds the largest facets, edges and vertices that have all their nodes in a set, which is marked
/// by node tag. owner_of(d) gives the owner for those of dimension d.
void add_entities_within(GmshFile& file, int dim, std::span<const SlottedNodes> cells,
                         const std::vector<bool>& in_set,
                         const std::function<std::int64_t(int)>& owner_of);

}  // namespace fdmstar
