// The numbers and the orders are those of Gmsh's reference manual, "MSH file format" and
// "Node ordering".

#include "fdmstar/io/gmsh/gmsh_types.hpp"

#include <algorithm>

#include "fdmstar/interval/quadrature.hpp"
#include "fdmstar/mesh/cell_map.hpp"

namespace fdmstar {
namespace {

struct Family {
  GmshShape shape;
  int corners;
  int edges;
  int (*complete_nodes)(int n);
  /// By order from 1; and with nodes on the edges only, by order from 2. 0 where there is none.
  std::vector<int> complete;
  std::vector<int> incomplete;
};

std::vector<GmshElementType> list_types() {
  using enum GmshShape;
  const std::vector<Family> families{
      {line, 2, 1, [](int n) { return n; }, {1, 8, 26, 27, 28, 62, 63, 64, 65, 66}, {}},
      {triangle,
       3,
       3,
       [](int n) { return n * (n + 1) / 2; },
       {2, 9, 21, 23, 25, 42, 43, 44, 45, 46},
       {0, 20, 22, 24, 52, 53, 54, 55, 56}},
      {quadrilateral,
       4,
       4,
       [](int n) { return n * n; },
       {3, 10, 36, 37, 38, 47, 48, 49, 50, 51},
       {16, 39, 40, 41, 57, 58, 59, 60, 61}},
      {tetrahedron,
       4,
       6,
       [](int n) { return n * (n + 1) * (n + 2) / 6; },
       {4, 11, 29, 30, 31, 71, 72, 73, 74, 75},
       {0, 137, 32, 33, 79, 80, 81, 82, 83}},
      {hexahedron,
       8,
       12,
       [](int n) { return n * n * n; },
       {5, 12, 92, 93, 94, 95, 96, 97, 98},
       {17, 99, 100, 101, 102, 103, 104, 105}},
      {prism,
       6,
       9,
       [](int n) { return n * n * (n + 1) / 2; },
       {6, 13, 90, 91, 106, 107, 108, 109, 110},
       {18, 111, 112, 113, 114, 115, 116, 117}},
      {pyramid,
       5,
       8,
       [](int n) { return n * (n + 1) * (2 * n + 1) / 6; },
       {7, 14, 118, 119, 120, 121, 122, 123, 124},
       {19, 125, 126, 127, 128, 129, 130, 131}}};
  std::vector<GmshElementType> types{{15, point, 1, 1}};
  for (const Family& family : families) {
    for (int k = 0; k < std::ssize(family.complete); ++k)
      types.push_back({family.complete[k], family.shape, k + 1, family.complete_nodes(k + 2)});
    for (int k = 0; k < std::ssize(family.incomplete); ++k) {
      if (family.incomplete[k] != 0)
        types.push_back(
            {family.incomplete[k], family.shape, k + 2, family.corners + (k + 1) * family.edges});
    }
  }
  return types;
}

/// Corners, edges, faces, then the same again for what is left inside.
std::vector<Shape> node_places(int dim, int order) {
  if (order <= 0) return std::vector<Shape>(order + 1);
  const auto corner = [](int k) { return Shape{(k ^ k >> 1) & 1, k >> 1 & 1, k >> 2}; };
  const auto between = [&](int origin, int first, int i, int second, int j) {
    Shape at{};
    for (int a = 0; a < 3; ++a)
      at[a] = (order - i - j) * corner(origin)[a] + i * corner(first)[a] + j * corner(second)[a];
    return at;
  };
  static const std::vector<std::array<int, 2>> round{{0, 1}, {1, 2}, {2, 3}, {3, 0}};
  static const std::vector<std::array<int, 2>> edges{{0, 1}, {0, 3}, {0, 4}, {1, 2},
                                                     {1, 5}, {2, 3}, {2, 6}, {3, 7},
                                                     {4, 5}, {4, 7}, {5, 6}, {6, 7}};
  // A face's first corner, and its neighbours along the face's two axes.
  static const std::vector<Shape> faces{{0, 3, 1}, {0, 1, 4}, {0, 4, 3},
                                        {1, 2, 5}, {2, 3, 6}, {4, 5, 7}};

  std::vector<Shape> places;
  places.reserve(power(order + 1, dim));
  for (int k = 0; k < 1 << dim; ++k) places.push_back(between(k, k, 0, k, 0));
  for (const auto& [from, to] : dim == 2 ? round : edges) {
    for (int i = 1; i < order; ++i) places.push_back(between(from, to, i, from, 0));
  }
  if (dim == 3) {
    for (int f = 0; f < 6; ++f) {
      for (const Shape& at : node_places(2, order - 2))
        places.push_back(between(faces[f][0], faces[f][1], at[0] + 1, faces[f][2], at[1] + 1));
    }
  }
  for (const Shape& at : node_places(dim, order - 2))
    places.push_back({at[0] + 1, at[1] + 1, at[2] + dim - 2});
  return places;
}

}  // namespace

int GmshElementType::dim() const {
  constexpr std::array dims{0, 1, 2, 2, 3, 3, 3, 3};
  return dims[static_cast<int>(shape)];
}

std::string_view GmshElementType::name() const {
  constexpr std::array names{"point",       "line",       "triangle", "quadrilateral",
                             "tetrahedron", "hexahedron", "prism",    "pyramid"};
  return names[static_cast<int>(shape)];
}

const GmshElementType* find_gmsh_type(std::int64_t id) {
  static const std::vector<GmshElementType> types = list_types();
  const auto found =
      std::find_if(types.begin(), types.end(), [&](const auto& type) { return type.id == id; });
  return found == types.end() ? nullptr : &*found;
}

const GmshElementType* find_gmsh_cell(int dim, int order) {
  return find_gmsh_type(dim == 2 ? GmshShape::quadrilateral : GmshShape::hexahedron,
                        power(order + 1, dim));
}

const GmshElementType* find_gmsh_type(GmshShape shape, int nodes) {
  for (const GmshElementType& type : list_types()) {
    if (type.shape == shape && type.nodes == nodes) return find_gmsh_type(type.id);
  }
  return nullptr;
}

std::vector<Shape> gmsh_node_places(int dim, int order) { return node_places(dim, order); }

GmshNodeMap::GmshNodeMap(const GmshElementType& type, int degree)
    : dim_(type.dim()), order_(type.order), places_(node_places(dim_, order_)) {
  places_.resize(type.nodes);
  const std::vector<double> targets = lobatto_rule(degree + 1).points;
  table_ = Matrix(degree + 1, order_ + 1);
  for (int row = 0; row <= degree; ++row) {
    for (int node = 0; node <= order_; ++node) {
      table_(row, node) = 1;
      for (int other = 0; other <= order_; ++other) {
        if (other != node)
          table_(row, node) *= (order_ * (targets[row] + 1) / 2 - other) / (node - other);
      }
    }
  }
}

void GmshNodeMap::blend_edges(std::vector<Point>& grid) const {
  const Shape shape = cube(order_ + 1, dim_);
  for (Index k = 0; k < std::ssize(grid); ++k) {
    const Shape at = unflatten(narrow(k), shape);
    if (std::count_if(at.begin(), at.end(), [&](int i) { return i % order_ != 0; }) < 2) continue;
    // The blend of the edges along each axis, less d - 1 times that of the corners.
    for (int term = 0; term < (dim_ + 1) << dim_; ++term) {
      const int along = term >> dim_;
      double weight = along == dim_ ? 1 - dim_ : 0.5;
      Shape from = at;
      for (int a = 0; a < dim_; ++a) {
        if (a == along) continue;
        from[a] = (term >> a & 1) * order_;
        weight *= 1 - std::abs(at[a] - from[a]) / static_cast<double>(order_);
      }
      for (int i = 0; i < 3; ++i) grid[k][i] += weight * grid[flatten(from, shape)][i];
    }
  }
}

std::vector<Point> GmshNodeMap::operator()(std::span<const Point> nodes) const {
  std::vector<Point> grid(power(order_ + 1, dim_));
  for (std::size_t k = 0; k < nodes.size(); ++k)
    grid[flatten(places_[k], cube(order_ + 1, dim_))] = nodes[k];
  if (nodes.size() < grid.size()) blend_edges(grid);
  if (table_.rows() == 2) return grid;
  return evaluate_map(grid, dim_, {&table_, &table_, &table_});
}

}  // namespace fdmstar
