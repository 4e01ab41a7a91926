#pragma once

#include "fdmstar/mesh/mesh.hpp"

namespace fdmstar {

struct Location {
  Index cell;
  Point reference;
};

/// Throws InputError unless the point lies in a cell of a whole mesh. A thousandth of a cell
/// outside still counts, because a curved boundary is only approximated.
void require_inside(const Mesh& mesh, const Point& x);

/// This process's cells that hold the point; if no process has one, those that come nearest.
std::vector<Location> locate(const Mesh& mesh, const Point& x);

}  // namespace fdmstar
