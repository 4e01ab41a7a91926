#pragma once

#include "fdmstar/mesh/mesh.hpp"

namespace fdmstar {

/// Throws InputError, naming the element, if a cell is tangled or flat, or lies on the same side
/// of a facet as its neighbour. Left-handed cells are valid.
///
/// The Jacobian's determinant is sampled on a Lobatto grid that determines it. The operators check
/// it again at their own points.
void require_untangled(const Mesh& mesh);

/// Two vertices that lie within a millionth of the shortest edge of each other, if there are any.
std::optional<std::pair<std::int32_t, std::int32_t>> coincident_vertices(const CellList& cells);

[[noreturn]] void throw_tangled(const Mesh& mesh, Index cell);

}  // namespace fdmstar
