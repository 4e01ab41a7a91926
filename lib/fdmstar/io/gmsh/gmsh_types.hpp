#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "fdmstar/base/matrix.hpp"

/// Gmsh's elements: their type numbers, and the order of their nodes.
namespace fdmstar {

enum class GmshShape {
  point,
  line,
  triangle,
  quadrilateral,
  tetrahedron,
  hexahedron,
  prism,
  pyramid
};

struct GmshElementType {
  int id;
  GmshShape shape;
  int order;
  int nodes;

  int dim() const;
  std::string_view name() const;
};

/// Null for a number that is not known.
const GmshElementType* find_gmsh_type(std::int64_t id);

/// Null if Gmsh has none. Of two with as many nodes, it is the complete one.
const GmshElementType* find_gmsh_type(GmshShape shape, int nodes);

/// The complete quadrilateral or hexahedron of an order. Null if Gmsh has none.
const GmshElementType* find_gmsh_cell(int dim, int order);

/// Where each of its nodes lies on its uniform grid.
std::vector<Shape> gmsh_node_places(int dim, int order);

/// Takes a quadrilateral's or a hexahedron's nodes from Gmsh's order to a Gauss-Lobatto grid.
class GmshNodeMap {
 public:
  /// The grid has degree + 1 points per direction, and is no coarser than the element.
  GmshNodeMap(const GmshElementType& type, int degree);

  std::vector<Point> operator()(std::span<const Point> nodes) const;

 private:
  /// Fills an element that has nodes on its edges only, by transfinite interpolation.
  void blend_edges(std::vector<Point>& grid) const;

  int dim_;
  int order_;
  std::vector<Shape> places_;  // of each node on the element's uniform grid
  Matrix table_;               // from that grid to the Lobatto points
};

}  // namespace fdmstar
