#include "fdmstar/io/gmsh/gmsh_groups.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <memory>

namespace fdmstar {
namespace {

/// Finds the cells' entities of one dimension by their vertices.
class EntityTable {
 public:
  EntityTable(const CellList& cells, int dim) : corners_(reference::corners(dim)) {
    for (std::int32_t cell = 0; cell < cells.cells(); ++cell) {
      for (int slot = 0; slot < reference::slots(cells.dim); ++slot) {
        if (reference::slot_dim(slot) != dim) continue;
        Key key{};
        for (int corner = 0, k = 0; corner < reference::corners(cells.dim); ++corner) {
          if (reference::in_closure(reference::corner_slot(corner), slot))
            key[k++] = cells.vertices[(Index{cell} << cells.dim) + corner];
        }
        std::sort(key.begin(), key.end());
        entries_.push_back({key, {cell, slot}});
      }
    }
    std::ranges::stable_sort(entries_, {}, &Entry::key);
  }

  /// As its first cell has it. It does not exist if no cell has these vertices on an entity.
  CellEntity find(const std::int64_t* vertices) const {
    Key key{};
    std::transform(vertices, vertices + corners_, key.begin(), narrow);
    std::sort(key.begin(), key.end());
    const auto found = std::ranges::lower_bound(entries_, key, {}, &Entry::key);
    return found != entries_.end() && found->key == key ? found->entity : CellEntity();
  }

 private:
  using Key = std::array<std::int32_t, 4>;
  struct Entry {
    Key key;
    CellEntity entity;
  };

  int corners_;
  std::vector<Entry> entries_;
};

/// Those with a name but no element are groups too.
template <class Member>
std::vector<Group<Member>> named(const GmshFile& file, int dim,
                                 std::map<std::int64_t, std::vector<Member>> members,
                                 const std::map<GmshKey, std::int64_t>& strays) {
  for (const auto& [key, name] : file.physical_names) {
    if (key.first == dim) members[key.second];
  }
  std::vector<Group<Member>> groups;
  for (auto& [number, list] : members) {
    const auto name = file.physical_names.find({dim, number});
    groups.push_back({name == file.physical_names.end() ? "" : name->second,
                      number < 0 ? std::nullopt : std::optional(number), std::move(list)});
    if (const auto stray = strays.find({dim, number}); stray != strays.end()) {
      groups.back().fault = fmt::format("its element {} lies on no {} of a cell", stray->second,
                                        std::array{"vertex", "edge", "face"}[dim]);
    }
  }
  return groups;
}

}  // namespace

void add_physical_groups(const GmshFile& file, std::span<const std::int32_t> cell_of,
                         CellList& cells) {
  std::map<std::int64_t, std::vector<std::int32_t>> of_cells;
  std::map<std::int64_t, std::vector<CellFacet>> of_facets;
  std::array<std::map<std::int64_t, std::vector<CellEntity>>, 2> of_lower;
  std::array<std::unique_ptr<EntityTable>, 3> tables;
  std::map<GmshKey, std::int64_t> strays;  // by group, an element that is not in the mesh
  for (std::size_t e = 0; e < file.elements.size(); ++e) {
    const GmshElement& element = file.elements[e];
    const auto tags = file.physical_tags.find({element.type->dim(), element.owner});
    if (tags == file.physical_tags.end() || tags->second.empty()) continue;
    if (cell_of[e] >= 0) {
      for (const std::int64_t tag : tags->second) of_cells[tag].push_back(cell_of[e]);
      continue;
    }
    const int dim = element.type->dim();
    if (!tables[dim]) tables[dim] = std::make_unique<EntityTable>(cells, dim);
    const CellEntity entity = element.type->shape == GmshShape::triangle
                                  ? CellEntity()
                                  : tables[dim]->find(&file.element_nodes[element.first_node]);
    const bool is_facet = dim == cells.dim - 1;
    for (const std::int64_t tag : tags->second) {
      if (!entity.exists()) strays.try_emplace({dim, tag}, element.tag);
      if (is_facet) {
        if (auto& members = of_facets[tag]; entity.exists()) members.push_back(facet_at(entity));
      } else if (auto& members = of_lower[dim][tag]; entity.exists()) {
        members.push_back(entity);
      }
    }
  }
  cells.cell_groups = named(file, cells.dim, std::move(of_cells), strays);
  cells.facet_groups = named(file, cells.dim - 1, std::move(of_facets), strays);
  for (int dim = 0; dim < cells.dim - 1; ++dim)
    cells.lower_groups[dim] = named(file, dim, std::move(of_lower[dim]), strays);
}

}  // namespace fdmstar
