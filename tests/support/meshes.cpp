#include "support/meshes.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

#include "fdmstar/mesh/frames.hpp"

namespace fdmstar::test {
namespace {

Point bulge(int dim, Point x) {
  double bubble = 1;
  for (int a = 0; a < dim; ++a) bubble *= 4 * x[a] * (1 - x[a]);
  const Point shift{0.06 + 0.05 * x[1], -0.08 + 0.07 * x[0], 0.03 + 0.04 * x[0] * x[1]};
  for (int a = 0; a < dim; ++a) x[a] += bubble * shift[a];
  return x;
}

CellList select(const CellList& from, const std::vector<int>& cells) {
  CellList list;
  list.dim = from.dim;
  list.geometry_degree = from.geometry_degree;
  const Index corners = reference::corners(from.dim);
  for (const Index cell : cells) {
    for (Index k = 0; k < corners; ++k) list.vertices.push_back(from.vertices[cell * corners + k]);
    for (const Point& node : from.cell_nodes(cell)) list.nodes.push_back(node);
  }
  return list;
}

}  // namespace

Mesh mapped(const Mesh& mesh, const std::function<Point(Point)>& map) {
  CellList list = mesh.list();
  for (Point& node : list.nodes) node = map(node);
  return Mesh(list);
}

Mesh graded(int dim, int cells) {
  return mapped(cartesian_mesh(dim, cells), [](Point x) {
    return Point{x[0] * (1 + x[0]) / 2, x[1] * (3 - x[1]) / 2, x[2] * (2 + x[2]) / 3};
  });
}

Mesh distorted(int dim, int cells) {
  return mapped(cartesian_mesh(dim, cells), [dim](Point x) { return bulge(dim, x); });
}

Mesh curved(int dim, int cells) {
  CellList list = kershaw_mesh(dim, cells, 1).list();  // a box with cubic geometry
  for (Point& node : list.nodes) node = bulge(dim, node);
  return Mesh(list);
}

Mesh rotated(const Mesh& mesh) {
  return mapped(mesh, [&](Point x) {
    x = {0.8 * x[0] - 0.6 * x[1], 0.6 * x[0] + 0.8 * x[1], x[2]};
    if (mesh.dim() == 2) return x;
    return Point{x[0], (12 * x[1] - 5 * x[2]) / 13, (5 * x[1] + 12 * x[2]) / 13};
  });
}

Mesh scrambled(const Mesh& mesh, unsigned seed) {
  std::mt19937 random(seed);
  const auto permutation = [&](Index size) {
    std::vector<int> order(size);
    std::iota(order.begin(), order.end(), 0);
    std::shuffle(order.begin(), order.end(), random);
    return order;
  };
  CellList list = select(mesh.list(), permutation(mesh.cells()));
  const auto names = permutation(*std::max_element(list.vertices.begin(), list.vertices.end()) + 1);
  for (auto& vertex : list.vertices) vertex = names[vertex];
  const auto& orders = axis_orders(mesh.dim());
  std::vector<Frame> frames(mesh.cells());
  for (Frame& frame : frames) {
    frame = {orders[random() % orders.size()],
             static_cast<int>(random() % reference::corners(mesh.dim()))};
  }
  reframe(list, frames);
  return Mesh(list);
}

Mesh part_of(const Mesh& mesh, const std::vector<int>& cells) {
  return Mesh(select(mesh.list(), cells));
}

std::vector<CellFacet> left_side(const Mesh& mesh) {
  auto facets = mesh.topology().boundary();
  std::erase_if(facets, [&](CellFacet at) {
    for (int corner = 0; corner < reference::corners(mesh.dim()); ++corner) {
      const bool on_it = reference::on_facet(reference::corner_slot(corner), at.facet);
      if (on_it && std::abs(mesh.list().corner(at.cell, corner)[0]) > 1e-12) return true;
    }
    return false;
  });
  return facets;
}

}  // namespace fdmstar::test
