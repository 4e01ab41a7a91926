#pragma once

#include "fdmstar/mesh/mesh.hpp"

namespace fdmstar {

/// The process of each cell, by METIS. Each gets some, so there must be as many cells.
std::vector<std::int32_t> partition(const Mesh& mesh, int processes);

}  // namespace fdmstar
