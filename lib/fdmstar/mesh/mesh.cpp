#include "fdmstar/mesh/mesh.hpp"

#include <utility>

#include "fdmstar/mesh/frames.hpp"

namespace fdmstar {

void CellList::add_cell(std::span<const std::int32_t> corners, std::span<const Point> positions) {
  for (const std::int32_t vertex : corners) {
    vertices.push_back(vertex);
    nodes.push_back(positions[vertex]);
  }
}

Mesh::Mesh(CellList cells)
    : list_(std::move(cells)),
      cartesian_(align_boxes(list_)),
      topology_(list_.dim, list_.vertices, list_.labels) {}

Mesh::Mesh(CellList children, const Mesh& parent)
    : list_(std::move(children)),
      cartesian_(parent.cartesian()),
      topology_(list_.dim, list_.vertices, list_.labels) {}

Point Mesh::half_lengths(Index cell) const {
  const Point& low = list_.corner(cell, 0);
  const Point& high = list_.corner(cell, reference::corners(dim()) - 1);
  Point half{1, 1, 1};
  for (int a = 0; a < dim(); ++a) half[a] = (high[a] - low[a]) / 2;
  return half;
}

}  // namespace fdmstar
