#pragma once

#include "fdmstar/io/gmsh/gmsh_sections.hpp"
#include "fdmstar/mesh/mesh.hpp"

namespace fdmstar {

/// Gives the cells and their facets, edges and vertices the file's physical groups. The elements'
/// nodes are indices here, as are the cells' vertices. `cell_of` has the cell of each element, or
/// -1.
void add_physical_groups(const GmshFile& file, std::span<const std::int32_t> cell_of,
                         CellList& cells);

}  // namespace fdmstar
