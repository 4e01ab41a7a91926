#include "fdmstar/space/node_positions.hpp"

#include <algorithm>
#include <cmath>
#include "fdmstar/interval/quadrature.hpp"
#include "fdmstar/mesh/cell_map.hpp"

namespace fdmstar {

std::vector<Point> node_positions(const Space& space) {
  const CellList& list = space.mesh().list();
  Point centre{};
  double side = 0;
  for (int a = 0; a < list.dim; ++a) {
    const auto [low, high] =
        std::ranges::minmax(list.nodes, {}, [a](const Point& x) { return x[a]; });
    const double lowest = space.communicator().min(low[a]);
    const double highest = space.communicator().max(high[a]);
    centre[a] = (lowest + highest) / 2;
    side = std::max(side, highest - lowest);
  }
  const Matrix table = Basis::get(BasisKind::lobatto, list.geometry_degree)
                           .tabulate(lobatto_rule(space.element().degree() + 1).points);
  std::vector<Point> positions(space.size());
  for (Index cell = 0; cell < space.mesh().cells(); ++cell) {
    const std::vector<Point> nodes =
        evaluate_map(list.cell_nodes(cell), list.dim, {&table, &table, &table});
    for (int node = 0; node < std::ssize(nodes); ++node) {
      Point& position = positions[space.unknown(cell, node).index];
      for (int a = 0; a < list.dim; ++a) position[a] = (nodes[node][a] - centre[a]) / side;
    }
  }
  return positions;
}

}  // namespace fdmstar
