#pragma once

#include <string>

#include "fdmstar/mesh/mesh.hpp"

namespace fdmstar {

/// The cells, with their whole geometry but no groups, as a Gmsh file of format 2.2.
/// Throws InputError if Gmsh has no element of their order.
std::string format_gmsh(const CellList& cells);

}  // namespace fdmstar
