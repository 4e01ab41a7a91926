#pragma once

#include <filesystem>
#include <string_view>

#include "fdmstar/mesh/mesh.hpp"

namespace fdmstar {

/// Reads quadrilaterals or hexahedra of any order from a Gmsh file of format 2.x or 4.1. The
/// boundary comes from the topology; elements of lower dimension only put facets in groups.
/// Throws InputError, with the file's name, for anything that cannot be solved on.
Mesh read_gmsh(const std::filesystem::path& path);

/// The same for a file's contents.
Mesh parse_gmsh(std::string_view contents);

}  // namespace fdmstar
