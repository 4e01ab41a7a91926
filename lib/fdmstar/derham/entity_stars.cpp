#include "fdmstar/derham/entity_stars.hpp"

#include <algorithm>
#include <map>

#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {
namespace {

/// The frame of a cell in which the entity in `slot` runs from the origin along the first axes.
Frame frame_along(int dim, int slot) {
  Frame frame;
  const Shape digits = reference::digits(slot);
  std::stable_partition(frame.axes.begin(), frame.axes.begin() + dim,
                        [&](int a) { return digits[a] == 1; });
  for (int a = 0; a < dim; ++a) frame.origin |= digits[a] == 2 ? 1 << a : 0;
  return frame;
}

int slot_in_cell(const Frame& frame, int slot) {
  return reference::slot_of(frame.to_cell(reference::digits(slot), 3));
}

/// Breadth first across the facets that hold the centre, so the order depends only on how the cells
/// are joined.
void walk_around(const Topology& topology, int centre_dim, Index centre,
                 std::vector<StarCell>& cells) {
  const auto [first_cell, first_slot] = topology.first_place(centre);
  cells.assign(1, {narrow(first_cell), frame_along(topology.dim(), first_slot)});
  const auto listed = [&](Index cell) {
    return std::ranges::count(cells, cell, &StarCell::cell) > 0;
  };
  std::size_t next = 0;
  const auto spread = [&] {
    for (; next < cells.size(); ++next) {
      for (int axis = centre_dim; axis < topology.dim(); ++axis) {
        const CellFacet other =
            topology.neighbour(cells[next].cell, cells[next].frame.facet_to_cell(2 * axis));
        if (other.exists() && !listed(other.cell))
          cells.push_back({other.cell, continued_frame(topology, cells[next], axis)});
      }
    }
  };
  spread();
  // Some cells meet the others only at an edge or a vertex.
  const int centre_slot = reference::slot_from_corner(0, (1 << centre_dim) - 1);
  for (const auto& [cell, corner] :
       topology.star(topology.entity(first_cell, reference::corner_slot(cells[0].frame.origin)))) {
    for (const Shape& axes : axis_orders(topology.dim())) {
      if (listed(cell)) break;
      if (topology.entity(cell, slot_in_cell({axes, corner}, centre_slot)) != centre) continue;
      cells.push_back({cell, {axes, corner}});
      spread();
    }
  }
}

/// Numbers the entities as they are met. The key has those numbers, complemented where they are
/// held.
void describe_star(const Space& space, std::span<const StarCell> cells, std::span<const int> slots,
                   std::vector<std::int32_t>& met, std::vector<std::int32_t>& key) {
  met.clear();
  key.clear();
  for (const auto& [cell, frame] : cells) {
    for (const int slot : slots) {
      const int own = slot_in_cell(frame, slot);
      const std::int32_t entity = space.mesh().topology().entity(cell, own);
      const auto number = narrow(std::ranges::find(met, entity) - met.begin());
      if (number == std::ssize(met)) met.push_back(entity);
      key.push_back(space.on_dirichlet(cell, own) ? ~number : number);
    }
  }
}

/// All that hold the centre, but for the cell itself.
std::vector<int> slots_at_centre(int dim, int centre_dim) {
  std::vector<int> slots;
  const int centre = (1 << centre_dim) - 1;
  for (int axes = reference::corners(dim) - 2; axes >= 0; --axes) {
    if ((axes & centre) == centre) slots.push_back(reference::slot_from_corner(0, axes));
  }
  return slots;
}

}  // namespace

std::vector<int> slots_around(const Space& space, int centre_dim) {
  std::vector<int> slots = slots_at_centre(space.dim(), centre_dim);
  std::vector<bool> has_unknowns(reference::slots(space.dim()));
  for (int local = 0; local < space.element().size(); ++local)
    has_unknowns[space.slot(local)] = true;
  std::erase_if(slots, [&](int slot) { return !has_unknowns[slot]; });
  return slots;
}

std::vector<StarFamily> find_star_families(const Space& space, int centre_dim) {
  const Topology& topology = space.mesh().topology();
  const std::vector<int> slots = slots_around(space, centre_dim);
  // The entities without unknowns count too, since they tell how the others are turned.
  std::vector<int> all_slots = slots;
  for (const int slot : slots_at_centre(space.dim(), centre_dim)) {
    if (std::ranges::count(slots, slot) == 0) all_slots.push_back(slot);
  }
  using CellsByKey = std::map<std::vector<std::int32_t>, std::vector<StarCell>>;
  constexpr Index block = 4096;
  std::vector<CellsByKey> blocks(divide_up(topology.entities(), block));
  parallel_for(std::ssize(blocks), [&](Index b) {
    std::vector<StarCell> cells;
    std::vector<std::int32_t> met;
    std::vector<std::int32_t> key;
    for (Index centre = b * block; centre < std::min(topology.entities(), (b + 1) * block);
         ++centre) {
      if (topology.entity_dim(centre) != centre_dim) continue;
      const auto [cell, slot] = topology.first_place(centre);
      const Index vertex =
          topology.entity(cell, reference::corner_slot(frame_along(space.dim(), slot).origin));
      if (topology.first_place(vertex).first >= space.mesh().cells()) continue;
      walk_around(topology, centre_dim, centre, cells);
      describe_star(space, cells, all_slots, met, key);
      std::vector<StarCell>& alike = blocks[b][key];
      alike.insert(alike.end(), cells.begin(), cells.end());
    }
  });
  CellsByKey all;
  for (CellsByKey& found : blocks) {
    for (const auto& [key, cells] : found)
      all[key].insert(all[key].end(), cells.begin(), cells.end());
    found.clear();
  }
  std::vector<StarFamily> families;
  for (auto& [key, cells] : all) {
    StarFamily family{std::ssize(key) / std::ssize(all_slots), std::move(cells), {}};
    for (std::size_t k = 0; k < key.size(); ++k) {
      if (k % all_slots.size() < slots.size()) family.entities.push_back(std::max(-1, key[k]));
    }
    if (std::ranges::count(family.entities, -1) < std::ssize(family.entities))
      families.push_back(std::move(family));
  }
  return families;
}

}  // namespace fdmstar
