#pragma once

#include "fdmstar/mesh/mesh.hpp"

/// A distributed mesh, of which each process has a share.
namespace fdmstar {

/// One process's cells of a base mesh, and as ghosts the others that have a vertex of them.
Mesh share_of(const Mesh& base, std::span<const std::int32_t> process_of,
              const Communicator& communicator);

/// `values` has `width` numbers for each cell. This sets those of the ghosts to their owners'.
void fetch_ghost_cells(const Mesh& mesh, Index width, Span values);

}  // namespace fdmstar
