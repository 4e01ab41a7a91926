#include "fdmstar/io/node_sets.hpp"

#include <algorithm>
#include <set>

#include "fdmstar/mesh/reference_cell.hpp"

namespace fdmstar {
namespace {

/// The first `count` nodes of a cell that lie in the closure of an entity, sorted.
std::vector<std::int64_t> nodes_on(const SlottedNodes& cell, int slot, Index count) {
  std::vector<std::int64_t> nodes;
  for (Index k = 0; k < count; ++k) {
    if (reference::in_closure(cell.slots[k], slot)) nodes.push_back(cell.nodes[k]);
  }
  std::ranges::sort(nodes);
  return nodes;
}

}  // namespace

void add_entity(GmshFile& file, int dim, const SlottedNodes& cell, int slot, std::int64_t owner) {
  constexpr std::array point_line_quadrilateral{15, 1, 3};
  file.add_element(0, *find_gmsh_type(point_line_quadrilateral[reference::slot_dim(slot)]), owner);
  std::ranges::copy(nodes_on(cell, slot, reference::corners(dim)),
                    std::back_inserter(file.element_nodes));
}

void add_entities_within(GmshFile& file, int dim, std::span<const SlottedNodes> cells,
                         const std::vector<bool>& in_set,
                         const std::function<std::int64_t(int)>& owner_of) {
  const auto has = [&](std::int64_t node) {
    return node >= 0 && node < std::ssize(in_set) && in_set[node];
  };
  std::vector<SlottedNodes> touched;
  std::ranges::copy_if(cells, std::back_inserter(touched), [&](const SlottedNodes& cell) {
    return std::ranges::any_of(cell.nodes, has);
  });
  std::set<std::vector<std::int64_t>> covered;
  const int slots = reference::slots(dim);
  const int corners = reference::corners(dim);
  for (int entity_dim = dim - 1; entity_dim >= 0; --entity_dim) {
    for (Index k = 0; k < std::ssize(touched) * slots; ++k) {
      const SlottedNodes& cell = touched[k / slots];
      const int slot = narrow(k % slots);
      if (reference::slot_dim(slot) != entity_dim ||
          !std::ranges::all_of(nodes_on(cell, slot, std::ssize(cell.nodes)), has) ||
          covered.contains(nodes_on(cell, slot, corners)))
        continue;
      add_entity(file, dim, cell, slot, owner_of(entity_dim));
      for (int part = 0; part < slots; ++part) {
        if (reference::in_closure(part, slot)) covered.insert(nodes_on(cell, part, corners));
      }
    }
  }
}

}  // namespace fdmstar
