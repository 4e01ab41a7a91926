#pragma once

#include <optional>

#include "fdmstar/mesh/mesh.hpp"

namespace fdmstar {

/// A cell's map at one point. In 2D the third tangent is the unit vector along z.
struct MapAtPoint {
  Point reference;
  Point position;
  std::array<Point, 3> tangents;

  /// The outward unit normal, if the point is on this facet.
  Point normal(int facet) const;
  /// The gradients of the reference coordinates: the rows of the inverse Jacobian.
  std::array<Point, 3> gradients() const;
};

/// The maps of a mesh's cells and their inverses, one point at a time.
class PointMap {
 public:
  explicit PointMap(const CellList& cells);

  MapAtPoint at(Index cell, const Point& reference) const;

  /// The point of the cell's extended map that lies at x. Empty if Newton's method finds none
  /// near the cell.
  std::optional<MapAtPoint> locate(Index cell, const Point& x) const;
  /// The same for the point of an extended facet that is nearest to x.
  std::optional<MapAtPoint> project(CellFacet onto, const Point& x) const;

 private:
  std::optional<MapAtPoint> newton(Index cell, std::optional<int> facet, const Point& x) const;

  const CellList* cells_;
  std::vector<double> grid_;
};

/// A point of a cell at which coefficients can be sampled: unlike its centre, it lies on no line
/// of symmetry, where they often vanish or jump.
Point generic_point(const PointMap& map, Index cell);

}  // namespace fdmstar
