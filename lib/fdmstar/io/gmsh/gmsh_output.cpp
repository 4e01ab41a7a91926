#include "fdmstar/io/gmsh/gmsh_output.hpp"

#include <fmt/format.h>

#include <map>

#include "fdmstar/errors.hpp"
#include "fdmstar/io/gmsh/gmsh_types.hpp"
#include "fdmstar/mesh/search/point_map.hpp"

namespace fdmstar {
namespace {

/// A node's multilinear weights by vertex number. All cells that share the node agree on them.
using NodeKey = std::map<std::int32_t, int>;

NodeKey key_of_node(const CellList& cells, Index cell, const Shape& place) {
  NodeKey key;
  for (int corner = 0; corner < 1 << cells.dim; ++corner) {
    int weight = 1;
    for (int a = 0; a < cells.dim; ++a)
      weight *= (corner >> a & 1) != 0 ? place[a] : cells.geometry_degree - place[a];
    if (weight > 0) key[cells.vertices[(cell << cells.dim) + corner]] = weight;
  }
  return key;
}

}  // namespace

std::string format_gmsh(const CellList& cells) {
  const int order = cells.geometry_degree;
  const GmshElementType* type = find_gmsh_cell(cells.dim, order);
  if (type == nullptr) throw InputError(fmt::format("Gmsh has no cells of order {}", order));
  const std::vector<Shape> places = gmsh_node_places(cells.dim, order);
  const PointMap map(cells);
  std::map<NodeKey, std::size_t> tags;
  std::string nodes;
  std::string elements;
  for (Index cell = 0; cell < cells.cells(); ++cell) {
    elements += fmt::format("{} {} 2 1 1", cell + 1, type->id);
    for (const Shape& place : places) {
      const auto [tag, is_new] = tags.emplace(key_of_node(cells, cell, place), tags.size() + 1);
      elements += fmt::format(" {}", tag->second);
      if (!is_new) continue;
      Point reference{};
      for (int a = 0; a < cells.dim; ++a) reference[a] = 2.0 * place[a] / order - 1;
      const Point x = map.at(cell, reference).position;
      nodes += fmt::format("{} {} {} {}\n", tag->second, x[0], x[1], x[2]);
    }
    elements += '\n';
  }
  return fmt::format(
      "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{}\n{}$EndNodes\n"
      "$Elements\n{}\n{}$EndElements\n",
      tags.size(), nodes, cells.cells(), elements);
}

}  // namespace fdmstar
