#pragma once

#include <filesystem>
#include <string_view>

#include "fdmstar/mesh/mesh.hpp"

namespace fdmstar {

/// Reads straight-sided quadrilaterals or hexahedra from a Gmsh file of format 2.x or 4.1.
/// Elements of lower dimension are ignored: the boundary comes from the topology.
/// Throws InputError, with the file's name, for anything that cannot be solved on.
Mesh read_gmsh(const std::filesystem::path& path);

/// The same for a file's contents.
Mesh parse_gmsh(std::string_view contents);

}  // namespace fdmstar
