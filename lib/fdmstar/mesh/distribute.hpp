#pragma once

#include "fdmstar/mesh/mesh.hpp"

/// A distributed mesh, of which each process has a share.
namespace fdmstar {

/// One process's cells of a base mesh, and as ghosts the others that have a vertex of them.
/// If `by_process`, all cells are numbered process by process. A vertex then belongs to the lowest
/// process around it, so the vertices along a stack of cells have one owner.
Mesh share_of(const Mesh& base, std::span<const std::int32_t> process_of,
              const Communicator& communicator, bool by_process = false);

/// `values` has `width` numbers for each cell. This sets those of the ghosts to their owners'.
void fetch_ghost_cells(const Mesh& mesh, Index width, Span values);

}  // namespace fdmstar
