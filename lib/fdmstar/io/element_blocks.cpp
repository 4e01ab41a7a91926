#include "fdmstar/io/element_blocks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "fdmstar/base/points.hpp"
#include "fdmstar/base/text.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/io/gmsh/gmsh.hpp"
#include "fdmstar/io/node_sets.hpp"
#include "fdmstar/io/vtu.hpp"

namespace fdmstar {
namespace {

class BlockReader {
 public:
  explicit BlockReader(ConstSpan positions) {
    for (std::size_t k = 0; k < positions.size(); k += 3) {
      file_.node_tags.push_back(std::ssize(file_.positions));
      const Point& x =
          file_.positions.emplace_back(Point{positions[k], positions[k + 1], positions[k + 2]});
      if (!std::isfinite(x[0] + x[1] + x[2]))
        throw InputError(fmt::format("node {} is not finite", k / 3));
    }
  }

  void add_block(const ElementBlock& block) {
    const GmshElementType* type = find_gmsh_type(block.shape, block.nodes_per_element);
    if (type == nullptr)
      throw InputError(fmt::format("no element of this shape with {} nodes is supported",
                                   block.nodes_per_element));
    require_within(block.nodes, std::ssize(file_.positions), "an element has node");
    if (block.nodes.empty()) return;
    dim_ = std::max(dim_, type->dim());
    std::vector<int> order(type->nodes);
    std::iota(order.begin(), order.end(), 0);
    if (block.in_vtk_order && is_tensor(*type)) order = places_in_vtk(*type, block.nodes);
    for (std::size_t first = 0; first < block.nodes.size(); first += order.size()) {
      const Index element = std::ssize(file_.elements);
      file_.add_element(element, *type, element);
      for (const int k : order) file_.element_nodes.push_back(block.nodes[first + k]);
    }
  }

  Mesh finish(std::span<const ElementSet> sets) {
    const Index elements = std::ssize(file_.elements);
    const std::vector<std::int64_t> nodes = std::ranges::any_of(sets, &ElementSet::of_nodes)
                                                ? file_.element_nodes
                                                : std::vector<std::int64_t>();
    const std::vector<SlottedNodes> cells =
        nodes.empty() ? std::vector<SlottedNodes>() : slotted_cells(nodes);
    for (Index k = 0; k < std::ssize(sets); ++k) {
      const ElementSet& set = sets[k];
      const std::int64_t tag = set.number.value_or(-1) >= 0 ? *set.number : ~k;
      const auto join = [&](int dim, std::int64_t owner) {
        std::vector<std::int64_t>& tags = file_.physical_tags[{dim, owner}];
        if (tags.empty() || tags.back() != tag) tags.push_back(tag);
        file_.physical_names[{dim, tag}] = set.name;
        return owner;
      };
      require_within(set.members, set.of_nodes ? std::ssize(file_.positions) : elements,
                     fmt::format("the set '{}' has {}", printable(set.name),
                                 set.of_nodes ? "node" : "element"));
      if (!set.of_nodes) {
        for (const std::int64_t element : set.members)
          join(file_.elements[element].type->dim(), element);
        continue;
      }
      std::vector<bool> in_set(file_.positions.size());
      for (const std::int64_t node : set.members) in_set[node] = true;
      add_entities_within(file_, dim_, cells, in_set,
                          [&](int dim) { return join(dim, elements + k); });
    }
    return mesh_of(std::move(file_));
  }

 private:
  static bool is_tensor(const GmshElementType& type) {
    return type.shape == GmshShape::quadrilateral || type.shape == GmshShape::hexahedron;
  }

  static void require_within(std::span<const std::int64_t> numbers, Index count,
                             std::string_view what) {
    for (const std::int64_t number : numbers) {
      if (number < 0 || number >= count)
        throw InputError(
            fmt::format("{} {}, but they are numbered from 0 to {}", what, number, count - 1));
    }
  }

  /// For each of Gmsh's nodes, its place among VTK's.
  std::vector<int> places_in_vtk(const GmshElementType& type,
                                 std::span<const std::int64_t> nodes) const {
    std::vector<Shape> places = vtk_order(type.dim(), type.order);
    if (type.dim() == 3 && type.order > 1) {
      // VTK's formats disagree on the order of the last two edges, so the first cell's shape
      // decides.
      const Index inner = type.order - 1;
      const Index last_edge = 8 + 11 * inner;
      const auto from_corner = [&](Index corner, Index node) {
        return length(file_.positions[nodes[node]] - file_.positions[nodes[corner]]);
      };
      if (from_corner(3, last_edge) + from_corner(2, last_edge - inner) <
          from_corner(2, last_edge) + from_corner(3, last_edge - inner))
        std::swap_ranges(&places[last_edge - inner], &places[last_edge], &places[last_edge]);
    }
    std::vector<int> order;
    for (const Shape& place : gmsh_node_places(type.dim(), type.order))
      order.push_back(narrow(std::ranges::find(places, place) - places.begin()));
    order.resize(type.nodes);
    return order;
  }

  std::vector<SlottedNodes> slotted_cells(std::span<const std::int64_t> nodes) {
    std::vector<SlottedNodes> cells;
    for (const GmshElement& element : file_.elements) {
      const GmshElementType& type = *element.type;
      if (type.dim() != dim_ || !is_tensor(type)) continue;
      std::vector<int>& slots = slots_by_order_[type.order];
      for (Shape place :
           slots.empty() ? gmsh_node_places(dim_, type.order) : std::vector<Shape>()) {
        for (int& digit : place) digit = digit == type.order ? 2 : std::min(digit, 1);
        slots.push_back(reference::slot_of(place));
      }
      cells.push_back({nodes.subspan(element.first_node, type.nodes), slots});
    }
    return cells;
  }

  GmshFile file_;
  int dim_ = 0;
  std::map<int, std::vector<int>> slots_by_order_;
};

}  // namespace

Mesh mesh_of_blocks(ConstSpan positions, std::span<const ElementBlock> blocks,
                    std::span<const ElementSet> sets) {
  BlockReader reader(positions);
  for (const ElementBlock& block : blocks) reader.add_block(block);
  return reader.finish(sets);
}

}  // namespace fdmstar
