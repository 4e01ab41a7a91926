#pragma once

#include "fdmstar/io/gmsh/gmsh_types.hpp"
#include "fdmstar/mesh/mesh.hpp"

/// Meshes that a program holds as arrays.
namespace fdmstar {

struct ElementBlock {
  GmshShape shape;
  int nodes_per_element;
  /// Otherwise they are in Gmsh's order. The two agree on the corners.
  bool in_vtk_order;
  std::span<const std::int64_t> nodes;
};

struct ElementSet {
  std::string name;
  std::optional<std::int64_t> number;
  /// The elements are counted through all blocks. A set of nodes stands for the largest facets,
  /// edges and vertices within it.
  bool of_nodes;
  std::span<const std::int64_t> members;
};

/// The elements of the highest dimension are the cells, and the others serve the sets. `positions`
/// has 3 coordinates per node. Throws InputError.
Mesh mesh_of_blocks(ConstSpan positions, std::span<const ElementBlock> blocks,
                    std::span<const ElementSet> sets);

}  // namespace fdmstar
