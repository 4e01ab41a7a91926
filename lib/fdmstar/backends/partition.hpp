#pragma once

#include "fdmstar/mesh/mesh.hpp"

namespace fdmstar {

/// The process of each cell, by METIS. Each gets some, so there must be as many cells. Stacks of
/// stretched cells are cut only where the balance needs it.
std::vector<std::int32_t> partition(const Mesh& mesh, int processes);

}  // namespace fdmstar
