#pragma once

#include <string_view>

namespace fdmstar {

/// Throws InputError if the file has no $MeshFormat section. The message names the format that its
/// first bytes show, and says how to get a Gmsh mesh from it.
void require_gmsh_format(std::string_view contents);

}  // namespace fdmstar
