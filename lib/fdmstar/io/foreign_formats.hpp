#pragma once

#include <string_view>

namespace fdmstar {

/// Advice for CGNS and MED files. Debian builds Gmsh without CGNS.
constexpr std::string_view by_full_gmsh =
    "take Gmsh from gmsh.info or pip, and convert it with: gmsh FILE -save -format msh41 -o "
    "mesh.msh";

/// Throws InputError if the file has no $MeshFormat section. The message names the format that its
/// first bytes show, and says how to get a Gmsh mesh from it.
void require_gmsh_format(std::string_view contents);

}  // namespace fdmstar
