#pragma once

#include <vector>
#include "fdmstar/space/space.hpp"

namespace fdmstar {

/// For a continuous space in the Lobatto basis, or of degree 1: where the node of each unknown of
/// the first component lies. The mesh's bounding box is moved to the origin and scaled to a
/// longest side of 1.
std::vector<Point> node_positions(const Space& space);

}  // namespace fdmstar
