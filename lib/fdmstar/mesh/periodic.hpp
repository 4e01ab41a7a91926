#pragma once

#include <string_view>

#include "fdmstar/mesh/mesh.hpp"

/// Periodic meshes. The vertices of opposite sides get one number, and each cell keeps its place.
namespace fdmstar {

/// `sides` has axes, "file" or "none", with commas between them, and may be empty. The links of the
/// mesh's file are followed unless it has "none". Throws InputError if sides do not match, or fewer
/// than three cells lie between them.
Mesh join_periodic_sides(Mesh base, std::string_view sides);

/// From a facet to the same one as its neighbour has it. It is 0 except across a periodic side.
Point periodic_shift(const Mesh& mesh, CellFacet at);

/// Whether no side was turned to meet its image.
bool joined_by_translations(const Mesh& mesh);

}  // namespace fdmstar
