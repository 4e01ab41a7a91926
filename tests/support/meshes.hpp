#pragma once

#include <functional>

#include "fdmstar/mesh/generators.hpp"

namespace fdmstar::test {

/// The same cells with their nodes sent through a map.
Mesh mapped(const Mesh& mesh, const std::function<Point(Point)>& map);

/// The unit box in boxes of unequal sizes.
Mesh graded(int dim, int cells);

/// The unit box in straight-sided cells of which no two are alike.
Mesh distorted(int dim, int cells);

/// The unit box in curved cells.
Mesh curved(int dim, int cells);

/// A rigid rotation that leaves no axis in place.
Mesh rotated(const Mesh& mesh);

/// The same mesh with its cells and vertices renumbered, and each cell turned or mirrored.
Mesh scrambled(const Mesh& mesh, unsigned seed);

/// The cells with these numbers.
Mesh part_of(const Mesh& mesh, const std::vector<int>& cells);

/// The boundary facets that lie in the plane x = 0.
std::vector<CellFacet> left_side(const Mesh& mesh);

}  // namespace fdmstar::test
