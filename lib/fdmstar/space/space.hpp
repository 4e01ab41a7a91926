#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "fdmstar/linalg/linear_operator.hpp"
#include "fdmstar/linalg/vector.hpp"
#include "fdmstar/mesh/mesh.hpp"
#include "fdmstar/parallel/halo.hpp"
#include "fdmstar/space/batches.hpp"
#include "fdmstar/space/constraints.hpp"
#include "fdmstar/space/element.hpp"

namespace fdmstar {

class Restriction;

/// A cell's coefficient is `sign` times entry `index` of a global vector.
struct Unknown {
  std::int32_t index;
  int sign;
};

/// The unknowns of an element on a mesh, numbered entity by entity. A vector has four ranges:
///
/// 1. those of the cells themselves, interleaved so that a batch loads them as SIMD vectors;
/// 2. the free ones on vertices, edges and faces, which cells share;
/// 3. on a distributed mesh, room for the free ones that other processes own; see Halo;
/// 4. the constrained ones, on the Dirichlet boundary.
class Space : Pinned {
 public:
  /// The mesh must outlive the space. The Piola map needs a Cartesian mesh.
  Space(const Mesh& mesh, Element element, std::span<const Constraint> dirichlet = {});
  /// With all components held on these facets.
  Space(const Mesh& mesh, Element element, std::span<const CellFacet> dirichlet)
      : Space(mesh, std::move(element), clamped(mesh.dim(), dirichlet)) {}
  /// On the mesh of another space, and held where that is.
  Space(const Space& other, Element element)
      : Space(other.mesh(), std::move(element), other.held_) {}
  ~Space();

  const Mesh& mesh() const { return *mesh_; }
  const Communicator& communicator() const { return mesh_->communicator(); }
  const Element& element() const { return element_; }
  const Batches& batches() const { return batches_; }
  int dim() const { return element_.dim; }

  /// The ends of the four ranges.
  Index interior_size() const { return bounds_[owned]; }
  Index owned_size() const { return bounds_[in_cells]; }
  Index free_size() const { return bounds_[constrained]; }
  Index size() const { return bounds_[absent]; }

  /// The slot of the entity that a cell's coefficient belongs to.
  int slot(int local) const { return places_[local].slot; }
  int component(int local) const { return places_[local].component; }
  bool shared(int local) const { return slot(local) != reference::interior_slot(dim()); }
  /// What a ghost cell has outside this process's cells and stars is not stored. Its interior gets
  /// index 0, and its other entities get indices from size() on.
  Unknown unknown(Index cell, int local) const;

  /// Its two parts for a shared coefficient: where the entity's unknowns of one run start,
  /// and the coefficient's place among them.
  std::int32_t first_unknown(Index entity, int run) const {
    return offsets_[entity * element_.run_count() + run];
  }
  Unknown within_entity(int local, Orientation seen) const {
    return places_[local].oriented[seen.code];
  }

  /// Whether some component is held on an entity, and whether a given one is.
  bool on_dirichlet(Index cell, int slot) const {
    return held_[mesh_->topology().entity(cell, slot)] != 0;
  }
  bool on_dirichlet(Index cell, int slot, int component) const {
    return is_held(mesh_->topology().entity(cell, slot), component);
  }
  bool is_constrained(Index cell, int local) const {
    return on_dirichlet(cell, slot(local), component(local));
  }
  /// Whether some entity of this process has both free and held components.
  bool is_partly_held() const { return partly_held_; }

  /// A component's value is this times the sum of its coefficients and shape functions: the
  /// Piola factor, or 1.
  double scale(int component, Index cell) const;

  /// Gather and scatter for all of a cell's coefficients, made on first use.
  const Restriction& restriction() const;

  /// The ghosts in this process's cells, and those in its stars. All processes make them together,
  /// on first use.
  const Halo& cell_halo() const;
  const Halo& star_halo() const;

  /// Numbers the owned unknowns from `first`, in that order unless it is empty. The ghosts of the
  /// cells get their owners' numbers.
  std::vector<std::int32_t> global_numbers(std::span<const std::int32_t> order,
                                           std::int32_t first) const;

  /// Uniform in [-1, 1) on the free unknowns; the same for any SIMD width, threads and processes.
  Vector noise(std::uint64_t seed) const;

 private:
  /// Where a coefficient lies within its entity.
  struct Place {
    int component = 0;
    int slot = 0;
    /// Its position among the entity's unknowns under each orientation, and its sign.
    std::array<Unknown, Orientation::count> oriented{};
  };

  /// Where an entity's unknowns lie, in this order. The three after the first are ghosts.
  enum Range : std::uint8_t { owned, in_cells, in_both, in_stars, constrained, absent };

  Space(const Mesh& mesh, Element element, const std::vector<ComponentSet>& held);

  void place_coefficients();
  /// Of their free components.
  BufferOf<Range> classify_entities() const;
  void number_unknowns();
  bool is_held(Index entity, Index component) const {
    return (held_[entity] >> component & 1) != 0;
  }
  /// The shared unknowns of a run in a slot.
  Index run_size(int slot, Index run) const {
    return slot == reference::interior_slot(dim())
               ? 0
               : slot_sizes_[run * reference::slots(dim()) + slot];
  }
  Halo make_halo(Range first, Range last) const;

  const Mesh* mesh_;
  Element element_;
  Batches batches_;
  std::vector<ComponentSet> held_;  // by entity
  bool partly_held_ = false;
  std::vector<Place> places_;
  std::vector<int> slot_sizes_;     // by run and slot
  BufferOf<std::int32_t> offsets_;  // by entity and run
  Index interior_per_cell_ = 0;
  std::array<Index, absent + 1> bounds_{};  // where each range starts
  mutable std::optional<Halo> cell_halo_, star_halo_;
  mutable std::unique_ptr<Restriction> restriction_;
};

/// The unknowns on the entities that this process owns, without making the space.
double count_unknowns(const Mesh& mesh, const Element& element);

}  // namespace fdmstar
