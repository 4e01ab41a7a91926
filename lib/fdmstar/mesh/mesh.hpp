#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "fdmstar/base/types.hpp"
#include "fdmstar/mesh/topology.hpp"
#include "fdmstar/parallel/communicator.hpp"

namespace fdmstar {

/// Entities are numbered in 32 bits, and a cell has up to 27.
constexpr Index max_cells = 75'000'000;

/// A set of cells or facets that users can name.
template <class Member>
struct Group {
  std::string name;
  std::optional<std::int64_t> number;
  std::vector<Member> members;
  /// Why it cannot be used, if it cannot.
  std::string fault = {};
};

/// The map x -> rows x + shift, in the file's axes, from one periodic side to its image.
struct PeriodicMap {
  std::array<Point, 3> rows;
  Point shift;
  /// The vertices of the image that the file pairs with this map.
  std::vector<std::int32_t> paired = {};
};

/// Where a cell lies in the base mesh, whose axes it has.
struct Origin {
  std::int32_t cell;
  /// Bit f is set if its facet f lies on that cell's.
  std::uint8_t facets = 0b111111;
};

/// Where a cell of a distributed mesh belongs.
struct Home {
  /// In the whole mesh.
  std::int64_t number;
  std::int32_t process;
  /// Among that process's own cells.
  std::int32_t index;
};

/// The plain data of a mesh, as generators and readers make it.
struct CellList {
  int dim = 2;
  /// The degree g of each cell's map.
  int geometry_degree = 1;
  /// 2^dim vertex numbers per cell, by corner.
  std::vector<std::int32_t> vertices;
  /// (g + 1)^dim positions per cell: the map's values on the Gauss-Lobatto grid.
  std::vector<Point> nodes;
  /// The file's element tags, for messages. May be empty.
  std::vector<std::int64_t> labels;
  /// Empty in a whole mesh. In a share, the last `ghosts` cells are other processes'.
  std::vector<Home> homes;
  Index ghosts = 0;
  /// Empty in a base mesh. Only a base mesh has the groups, the warnings and the corners below.
  std::vector<Origin> origins;
  std::vector<Group<CellFacet>> facet_groups;
  std::vector<Group<std::int32_t>> cell_groups;
  /// Groups of vertices, and in 3D of edges.
  std::array<std::vector<Group<CellEntity>>, 2> lower_groups;
  /// The pairs of vertices that the file calls periodic images of each other, which may be only
  /// some; the maps between its periodic sides; and why these cannot be followed, if they cannot.
  std::vector<std::array<std::int32_t, 2>> periodic_links;
  std::vector<PeriodicMap> periodic_maps;
  std::string periodic_fault;
  /// Whether some vertices stand for several positions, so that neighbours need not touch.
  bool periodic = false;
  std::vector<std::string> warnings;
  /// Names two of the file's nodes that coincide, if there are any.
  std::string unmerged_nodes;
  /// By cell and corner, the number that it had before any cell was turned. Empty if none was.
  std::vector<std::uint8_t> given_corners;
  /// Where a planar mesh lay in its file: the coordinate that was dropped, and its value.
  struct Plane {
    int normal = 2;
    double offset = 0;

    /// The file's axis for each of ours.
    Shape file_axes() const { return {normal == 0 ? 1 : 0, normal == 2 ? 1 : 2, normal}; }
    /// The file's letter for one of our axes.
    char name(int axis) const { return "xyz"[file_axes()[axis]]; }
    /// A vector in the file's axes, and a position.
    Point vector_in_file(const Point& v) const {
      Point turned{};
      for (int a = 0; a < 3; ++a) turned[file_axes()[a]] = v[a];
      return turned;
    }
    Point position_in_file(const Point& x) const {
      return vector_in_file({x[0], x[1], x[2] + offset});
    }
  } plane;

  /// An empty list for cells of the same kind.
  CellList without_cells() const;

  std::int64_t number(Index cell) const { return homes.empty() ? cell : homes[cell].number; }
  Origin origin(Index cell) const { return origins.empty() ? Origin{narrow(cell)} : origins[cell]; }
  Index cells() const { return std::ssize(vertices) >> dim; }
  int nodes_per_cell() const { return power(geometry_degree + 1, dim); }
  std::span<const Point> cell_nodes(Index cell) const {
    return std::span(nodes).subspan(cell * nodes_per_cell(), nodes_per_cell());
  }
  const Point& corner(Index cell, int corner) const {
    return cell_nodes(cell)[reference::corner_node(corner, geometry_degree + 1)];
  }

  /// Appends a straight-sided cell, given its vertex numbers by corner.
  void add_cell(std::span<const std::int32_t> corners, std::span<const Point> positions);
};

/// A conforming mesh of quadrilaterals or hexahedra with polynomial geometry.
class Mesh {
 public:
  /// If every cell is a box along the coordinate axes, each is turned so that its reference axes
  /// are those axes. Throws InputError if the cells do not fit together.
  explicit Mesh(CellList cells);

  /// Some cells of `parent`, or their children. They keep their axes.
  Mesh(CellList children, const Mesh& parent, Communicator communicator);

  int dim() const { return list_.dim; }
  /// Without the ghosts, which the list and the topology have too.
  Index cells() const { return list_.cells() - list_.ghosts; }
  /// The processes that have the other shares of the mesh.
  const Communicator& communicator() const { return communicator_; }
  const CellList& list() const { return list_; }
  const Topology& topology() const { return topology_; }

  /// Whether every cell is a box whose reference axes are the coordinate axes.
  bool cartesian() const { return cartesian_; }

  /// Half the edge lengths of a cell of a Cartesian mesh: the diagonal of its Jacobian.
  Point half_lengths(Index cell) const;

 private:
  CellList list_;
  bool cartesian_;
  Topology topology_;
  Communicator communicator_;
};

/// An entity belongs to the process of its first cell. These are this one's vertices, each as a
/// corner of that cell.
std::vector<CellCorner> owned_vertices(const Mesh& mesh);

}  // namespace fdmstar
