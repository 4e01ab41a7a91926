#pragma once

#include <array>
#include <span>
#include <vector>

#include "fdmstar/base/matrix.hpp"
#include "fdmstar/base/types.hpp"

namespace fdmstar {

/// Evaluates one cell's map, or a derivative of it, on a tensor grid: `tables[a]` holds the
/// Lobatto basis of the geometry's degree, or its derivative, at the grid's points along axis a.
std::vector<Point> evaluate_map(std::span<const Point> nodes, int dim,
                                const std::array<const Matrix*, 3>& tables);

}  // namespace fdmstar
