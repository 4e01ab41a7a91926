#include "fdmstar/mesh/topology.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <optional>

#include "fdmstar/errors.hpp"
#include "fdmstar/parallel/threads.hpp"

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

void require_distinct(std::span<const std::int32_t> vertices, std::int64_t label) {
  for (auto v = vertices.begin(); v != vertices.end(); ++v) {
    if (std::find(vertices.begin(), v, *v) != v) {
      throw InputError(fmt::format("element {} is degenerate: it has the same node twice", label));
    }
  }
}

}  // namespace

/// Finds the first cell of each entity among those around its highest vertex, so that threads can
/// take different vertices.
class Topology::Matcher {
 public:
  Matcher(Topology& topology, std::span<const std::int32_t> cell_vertices,
          std::span<const std::int64_t> labels)
      : topology_(topology),
        dim_(topology.dim_),
        cell_vertices_(cell_vertices),
        labels_(labels),
        first_places_(topology.entities_.size()) {
    for (int corner = 0; corner < reference::corners(dim_); ++corner) {
      for (int axes = 0; axes < reference::corners(dim_) - 1; ++axes) {
        const int slot = reference::slot_from_corner(corner, axes);
        Piece piece{slot, reference::slot_dim(slot), -1, corners_of_slot(dim_, slot), 0};
        for (int k = 0; k < 1 << piece.dim; ++k) piece.corner_bits |= 1U << piece.corners[k];
        for (int facet = 0; facet < 2 * dim_; ++facet)
          piece.facet = reference::facet_slot(dim_, facet) == slot ? facet : piece.facet;
        pieces_[corner].push_back(piece);
      }
    }
  }

  /// By cell and slot: cell * slots + slot of the first that has the same entity.
  BufferOf<std::int32_t> match() {
    PerThread<std::vector<Entry>> tables;
    parallel_each(std::ssize(topology_.star_offsets_) - 1, 512,
                  [&](Index vertex) { match_around(narrow(vertex), tables.local()); });
    return std::move(first_places_);
  }

 private:
  /// An entity of the reference cell.
  struct Piece {
    int slot;
    int dim;
    int facet;
    Corners corners;
    unsigned corner_bits;
  };
  struct Entry {
    Corners vertices;
    std::int64_t key;  // 4 times their sum, plus the dimension. It tells most entities apart
    std::int32_t place;
    CellFacet side;
  };

  void match_around(std::int32_t vertex, std::vector<Entry>& table) {
    table.clear();
    const int corners = reference::corners(dim_);
    for (Index k = topology_.star_offsets_[vertex]; k < topology_.star_offsets_[vertex + 1]; ++k) {
      const auto [cell, corner] = topology_.stars_[k];
      const std::int32_t* vertices = &cell_vertices_[Index{cell} * corners];
      unsigned higher = 0;
      for (int c = 0; c < corners; ++c) higher |= vertices[c] > vertex ? 1U << c : 0;
      for (const Piece& piece : pieces_[corner]) {
        if ((piece.corner_bits & higher) != 0) continue;
        Entry seen{
            piece.corners, piece.dim, cell * topology_.slots_ + piece.slot, {cell, piece.facet}};
        for (int c = 0; c < 1 << piece.dim; ++c) {
          seen.vertices[c] = vertices[piece.corners[c]];
          seen.key += std::int64_t{4} * seen.vertices[c];
        }
        const auto first = std::ranges::find_if(table, [&](const Entry& entry) {
          return entry.key == seen.key &&
                 (entry.vertices == seen.vertices || same_vertices(entry.vertices, seen.vertices));
        });
        if (first != table.end()) {
          join(*first, seen, piece.dim);
          continue;
        }
        first_places_[seen.place] = seen.place;
        topology_.orientations_[seen.place] = {};
        if (piece.facet >= 0) across(seen.side) = {};
        table.push_back(seen);
      }
    }
  }

  void join(const Entry& first, const Entry& seen, int dim) {
    const auto orientation = first.vertices == seen.vertices
                                 ? Orientation{}
                                 : orientation_of(seen.vertices, first.vertices, dim);
    if (!orientation) {
      throw InputError(
          fmt::format("element {} is tangled: it joins the nodes of a face in another order "
                      "than its neighbour does",
                      cell_label(labels_, seen.side.cell)));
    }
    first_places_[seen.place] = first.place;
    topology_.orientations_[seen.place] = *orientation;
    if (seen.side.facet < 0) return;
    if (across(first.side).exists()) {
      throw InputError(fmt::format(
          "elements {}, {} and {} share one facet; at most two may. In Gmsh, look for volumes or "
          "surfaces that overlap, or a physical group that holds too much",
          cell_label(labels_, first.side.cell), cell_label(labels_, across(first.side).cell),
          cell_label(labels_, seen.side.cell)));
    }
    across(first.side) = seen.side;
    across(seen.side) = first.side;
  }

  CellFacet& across(CellFacet side) {
    return topology_.neighbours_[Index{side.cell} * 2 * dim_ + side.facet];
  }

  Topology& topology_;
  int dim_;
  std::span<const std::int32_t> cell_vertices_;
  std::span<const std::int64_t> labels_;
  std::array<std::vector<Piece>, 8> pieces_;  // those at each corner
  BufferOf<std::int32_t> first_places_;
};

Topology::Topology(int dim, std::span<const std::int32_t> cell_vertices,
                   std::span<const std::int64_t> labels, std::span<const std::int32_t> order)
    : dim_(dim), slots_(reference::slots(dim)) {
  if (cell_vertices.empty()) throw InputError("the mesh has no cells");
  const Index corners = reference::corners(dim);
  const Index count = std::ssize(order);
  parallel_each(count, 2048, [&](Index cell) {
    require_distinct(cell_vertices.subspan(cell * corners, corners), cell_label(labels, cell));
  });
  entities_.resize(count * slots_);
  orientations_.resize(count * slots_);
  neighbours_.resize(count * 2 * dim);
  collect_stars(cell_vertices, order);
  number_entities(cell_vertices, order, Matcher(*this, cell_vertices, labels).match());
}

void Topology::collect_stars(std::span<const std::int32_t> cell_vertices,
                             std::span<const std::int32_t> order) {
  star_offsets_.assign(Index{std::ranges::max(cell_vertices)} + 3, 0);
  for (const Index vertex : cell_vertices) ++star_offsets_[vertex + 2];
  std::partial_sum(star_offsets_.begin(), star_offsets_.end(), star_offsets_.begin());
  stars_.resize(cell_vertices.size());
  for (const std::int32_t cell : order) {
    for (int corner = 0; corner < reference::corners(dim_); ++corner)
      stars_[star_offsets_[cell_vertices[(Index{cell} << dim_) + corner] + 1]++] = {cell, corner};
  }
  star_offsets_.pop_back();
}

// Blocks of cells count the entities that they meet first, and then number them.
void Topology::number_entities(std::span<const std::int32_t> cell_vertices,
                               std::span<const std::int32_t> order,
                               std::span<const std::int32_t> first_places) {
  constexpr Index block = 1024;
  const Index blocks = divide_up(std::ssize(order), block);
  const int interior = reference::interior_slot(dim_);
  std::array<std::uint8_t, 27> dims{};
  for (int slot = 0; slot < slots_; ++slot) dims[slot] = reference::slot_dim(slot);
  const auto for_each_first = [&](Index b, auto visit) {
    for (const std::int32_t cell :
         order.subspan(b * block, std::min(block, std::ssize(order) - b * block))) {
      for (int slot = 0, place = cell * slots_; slot < slots_; ++slot, ++place) {
        if (slot == interior || first_places[place] == place) visit(cell, slot);
      }
    }
  };
  std::vector<std::int32_t> entities_before(blocks + 1);
  std::vector<std::int32_t> vertices_before(blocks + 1);
  parallel_each(blocks, 1, [&](Index b) {
    std::int32_t all = 0;
    std::int32_t vertices = 0;
    for_each_first(b, [&](Index, int slot) {
      ++all;
      vertices += dims[slot] == 0 ? 1 : 0;
    });
    entities_before[b + 1] = all;
    vertices_before[b + 1] = vertices;
  });
  for (auto* counts : {&entities_before, &vertices_before})
    std::partial_sum(counts->begin(), counts->end(), counts->begin());
  firsts_.resize(entities_before.back());
  vertices_.resize(vertices_before.back());
  parallel_each(blocks, 1, [&](Index b) {
    std::int32_t entity = entities_before[b];
    std::int32_t vertex = vertices_before[b];
    for_each_first(b, [&](std::int32_t cell, int slot) {
      firsts_[entity] = {cell, 0, static_cast<std::uint8_t>(slot), dims[slot]};
      if (dims[slot] == 0) {
        const auto [i, j, k] = reference::digits(slot);
        firsts_[entity].vertex = cell_vertices[(Index{cell} << dim_) + i / 2 + j + Index{2} * k];
        vertices_[vertex++] = entity;
      }
      if (slot == interior) orientations_[cell * slots_ + slot] = {};
      entities_[cell * slots_ + slot] = entity++;
    });
  });
  parallel_each(std::ssize(order), block, [&](Index cell) {
    for (Index slot = 0, place = cell * slots_; slot < slots_; ++slot, ++place) {
      if (slot != interior && first_places[place] != place)
        entities_[place] = entities_[first_places[place]];
    }
  });
}

Index Topology::entities(int dim) const { return std::ranges::count(firsts_, dim, &First::dim); }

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
