#pragma once

#include <string_view>

#include "fdmstar/io/gmsh/gmsh_sections.hpp"
#include "fdmstar/mesh/mesh.hpp"

namespace fdmstar {

/// The file's quadrilaterals or hexahedra, of any order. The boundary comes from the topology;
/// elements of lower dimension only make groups. Throws InputError for anything that cannot be
/// solved on.
Mesh mesh_of(GmshFile file);

/// The same for the contents of a Gmsh file of format 2.x or 4.1.
Mesh parse_gmsh(std::string_view contents);

}  // namespace fdmstar
