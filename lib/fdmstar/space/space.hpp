#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "fdmstar/base/aligned.hpp"
#include "fdmstar/base/linear_operator.hpp"
#include "fdmstar/mesh/mesh.hpp"
#include "fdmstar/space/batches.hpp"
#include "fdmstar/space/element.hpp"

namespace fdmstar {

class Restriction;

/// A cell's coefficient is `sign` times entry `index` of a global vector.
struct Unknown {
  std::int32_t index;
  int sign;
};

/// The unknowns of an element on a mesh, numbered entity by entity. A vector has three ranges:
///
/// 1. those of the cells themselves, interleaved so that a batch loads them as SIMD vectors;
/// 2. the free ones on vertices, edges and faces, which cells share;
/// 3. the constrained ones, on the Dirichlet boundary.
class Space : Pinned {
 public:
  /// The mesh must outlive the space. The Piola map needs a Cartesian mesh.
  Space(const Mesh& mesh, Element element, std::span<const CellFacet> dirichlet = {});
  ~Space();

  const Mesh& mesh() const { return *mesh_; }
  const Element& element() const { return element_; }
  const Batches& batches() const { return batches_; }
  int dim() const { return element_.dim; }

  Index size() const { return size_; }
  Index free_size() const { return free_size_; }
  Index own_size() const { return own_per_cell_ * mesh_->cells(); }

  /// The slot of the entity that a cell's coefficient belongs to.
  int slot(int local) const { return places_[local].slot; }
  bool shared(int local) const { return slot(local) != reference::interior_slot(dim()); }
  Unknown unknown(Index cell, int local) const;

  /// Its two parts for a shared coefficient: where the entity's unknowns of one component start,
  /// and the coefficient's place among them.
  std::int32_t first_unknown(Index entity, int component) const {
    return offsets_[entity * element_.component_count() + component];
  }
  Unknown within_entity(int local, Orientation seen) const {
    return places_[local].oriented[seen.code];
  }

  /// Whether an entity lies on the Dirichlet boundary.
  bool on_dirichlet(Index cell, int slot) const {
    return dirichlet_[mesh_->topology().entity(cell, slot)];
  }

  /// A component's value is this times the sum of its coefficients and shape functions: the
  /// Piola factor, or 1.
  double scale(int component, Index cell) const;

  /// Gather and scatter for all of a cell's coefficients, made on first use.
  const Restriction& restriction() const;

  /// Uniform in [-1, 1) on the free unknowns; the same for any SIMD width and thread count.
  Vector noise(std::uint64_t seed) const;

 private:
  /// Where a coefficient lies within its entity.
  struct Place {
    int component = 0;
    int slot = 0;
    /// Its position among the entity's unknowns under each orientation, and its sign.
    std::array<Unknown, Orientation::count> oriented{};
  };

  void place_coefficients();
  void number_unknowns();

  const Mesh* mesh_;
  Element element_;
  Batches batches_;
  std::vector<bool> dirichlet_;
  std::vector<Place> places_;
  std::vector<int> slot_sizes_;        // by component and slot
  std::vector<std::int32_t> offsets_;  // by entity and component
  Index own_per_cell_ = 0;
  Index free_size_ = 0;
  Index size_ = 0;
  mutable std::unique_ptr<Restriction> restriction_;
};

/// The size of such a space, without making it.
double count_unknowns(const Topology& topology, const Element& element);

}  // namespace fdmstar
