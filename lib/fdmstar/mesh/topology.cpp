#include "fdmstar/mesh/topology.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <optional>

#include "fdmstar/errors.hpp"

namespace fdmstar {
namespace {

/// The corners of a vertex, an edge or a face, in the order of its axes; the rest are -1.
using Corners = std::array<std::int32_t, 4>;

Corners corners_of_slot(int dim, int slot) {
  const Shape digits = reference::digits(slot);
  Corners corners{-1, -1, -1, -1};
  int count = 0;
  for (int corner = 0; corner < reference::corners(dim); ++corner) {
    bool inside = true;
    for (int a = 0; a < dim; ++a) inside &= digits[a] == 1 || digits[a] == 2 * (corner >> a & 1);
    if (inside && count < 4) corners[count++] = corner;
  }
  return corners;
}

bool same_vertices(const Corners& a, const Corners& b) {
  return std::all_of(a.begin(), a.end(),
                     [&](std::int32_t v) { return std::find(b.begin(), b.end(), v) != b.end(); });
}

/// How `seen` lies on `own`. Nothing if they join the same four vertices by different edges.
std::optional<Orientation> orientation_of(const Corners& seen, const Corners& own, int dim) {
  const auto position = [&](int k) {
    return std::find(own.begin(), own.end(), seen[k]) - own.begin();
  };
  const Index origin = position(0);
  if (dim < 2) return Orientation{static_cast<std::uint8_t>(origin)};
  if ((position(3) ^ origin) != 3) return std::nullopt;
  return Orientation{static_cast<std::uint8_t>(origin | ((position(1) ^ origin) == 2 ? 4 : 0))};
}

/// Finds entities by their vertices: each is chained to its highest one.
class EntityTable {
 public:
  explicit EntityTable(Index vertices) : heads_(vertices, {-1, -1, -1}) {}

  struct Entry {
    Corners vertices;
    std::int32_t entity;
    std::int32_t next;
  };

  /// The entry with these vertices. It is made, with the number `fresh`, if there is none.
  const Entry& find_or_add(const Corners& vertices, int dim, std::int32_t fresh) {
    std::int32_t& head = heads_[*std::max_element(vertices.begin(), vertices.end())][dim];
    for (std::int32_t at = head; at >= 0; at = entries_[at].next) {
      if (same_vertices(vertices, entries_[at].vertices)) return entries_[at];
    }
    entries_.push_back({vertices, fresh, head});
    head = static_cast<std::int32_t>(entries_.size() - 1);
    return entries_.back();
  }

 private:
  std::vector<std::array<std::int32_t, 3>> heads_;  // by vertex and dimension
  std::vector<Entry> entries_;
};

void require_distinct(std::span<const std::int32_t> vertices, std::int64_t label) {
  for (auto v = vertices.begin(); v != vertices.end(); ++v) {
    if (std::find(vertices.begin(), v, *v) != v) {
      throw InputError(fmt::format("element {} is degenerate: it has the same node twice", label));
    }
  }
}

}  // namespace

Topology::Topology(int dim, std::span<const std::int32_t> cell_vertices,
                   std::span<const std::int64_t> labels, std::vector<std::int32_t> order)
    : dim_(dim), slots_(reference::slots(dim)), order_(std::move(order)) {
  if (cell_vertices.empty()) throw InputError("the mesh has no cells");
  number_entities(cell_vertices, labels);
  link_neighbours(labels);
  collect_stars();
}

void Topology::number_entities(std::span<const std::int32_t> cell_vertices,
                               std::span<const std::int64_t> labels) {
  const int corners = reference::corners(dim_);
  const Index cell_count = std::ssize(cell_vertices) / corners;
  std::vector<Corners> slot_corners(slots_);
  for (int slot = 0; slot < slots_; ++slot) slot_corners[slot] = corners_of_slot(dim_, slot);

  EntityTable table(*std::max_element(cell_vertices.begin(), cell_vertices.end()) + 1);
  entities_.resize(cell_count * slots_);
  orientations_.resize(cell_count * slots_);
  for (const Index cell : order_) {
    const auto vertices = cell_vertices.subspan(cell * corners, corners);
    require_distinct(vertices, cell_label(labels, cell));
    for (int slot = 0; slot < slots_; ++slot) {
      const int dim = reference::slot_dim(slot);
      const auto fresh = static_cast<std::int32_t>(entities());
      std::int32_t entity = fresh;
      if (dim < dim_) {
        Corners seen = slot_corners[slot];
        for (int k = 0; k < 1 << dim; ++k) seen[k] = vertices[seen[k]];
        const auto& entry = table.find_or_add(seen, dim, fresh);
        const auto orientation = orientation_of(seen, entry.vertices, dim);
        if (!orientation) {
          throw InputError(
              fmt::format("element {} is tangled: it joins the nodes of a face in another order "
                          "than its neighbour does",
                          cell_label(labels, cell)));
        }
        entity = entry.entity;
        orientations_[cell * slots_ + slot] = *orientation;
      }
      if (entity == fresh) entity_dims_.push_back(static_cast<std::uint8_t>(dim));
      entities_[cell * slots_ + slot] = entity;
    }
  }
}

void Topology::link_neighbours(std::span<const std::int64_t> labels) {
  const Index facets = Index{2} * dim_;
  neighbours_.resize(cells() * facets);
  std::vector<CellFacet> first_seen(entities());
  for (std::int32_t cell = 0; cell < cells(); ++cell) {
    for (int facet = 0; facet < facets; ++facet) {
      CellFacet& first = first_seen[entity(cell, reference::facet_slot(dim_, facet))];
      if (!first.exists()) {
        first = {cell, facet};
        continue;
      }
      CellFacet& across = neighbours_[first.cell * facets + first.facet];
      if (across.exists()) {
        throw InputError(fmt::format(
            "elements {}, {} and {} share one facet; at most two may. In Gmsh, look for volumes or "
            "surfaces that overlap, or a physical group that holds too much",
            cell_label(labels, first.cell), cell_label(labels, across.cell),
            cell_label(labels, cell)));
      }
      across = {cell, facet};
      neighbours_[cell * facets + facet] = first;
    }
  }
}

void Topology::collect_stars() {
  const auto for_each_corner = [&](auto visit) {
    for (const std::int32_t cell : order_) {
      for (int corner = 0; corner < reference::corners(dim_); ++corner) {
        visit(entity(cell, reference::corner_slot(corner)), CellCorner{cell, corner});
      }
    }
  };
  star_offsets_.assign(entities() + 1, 0);
  for_each_corner([&](Index vertex, CellCorner) { ++star_offsets_[vertex + 1]; });
  std::partial_sum(star_offsets_.begin(), star_offsets_.end(), star_offsets_.begin());
  stars_.resize(star_offsets_.back());
  std::vector<Index> next = star_offsets_;
  for_each_corner([&](Index vertex, CellCorner member) { stars_[next[vertex]++] = member; });
}

Index Topology::entities(int dim) const {
  return std::count(entity_dims_.begin(), entity_dims_.end(), dim);
}

std::vector<CellFacet> Topology::boundary() const {
  std::vector<CellFacet> facets;
  for (std::int32_t cell = 0; cell < cells(); ++cell) {
    for (int facet = 0; facet < 2 * dim_; ++facet) {
      if (!neighbour(cell, facet).exists()) facets.push_back({cell, facet});
    }
  }
  return facets;
}

}  // namespace fdmstar
