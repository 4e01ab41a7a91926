#pragma once

#include <span>
#include <vector>

#include "fdmstar/base/types.hpp"

namespace fdmstar {

/// For each point, the first one that is no further from it than the tolerances of both.
std::vector<std::int32_t> first_near_points(const std::vector<Point>& points, ConstSpan tolerances);

}  // namespace fdmstar
