#pragma once

#include <cstdint>
#include <vector>
#include "fdmstar/forms/surrogate.hpp"

namespace fdmstar {

/// Bit a is set if the surrogate is over 10 times stiffer along the cell's axis a than along its
/// softest one.
unsigned short_axes(const Surrogate& surrogate, Index cell);

/// The sets of vertices that short edges join. An edge is short if it lies along a short axis of
/// one of its cells. A set ends where the vertices of this process do.
class MergedVertices {
 public:
  struct Set {
    /// Entities, breadth first from one end.
    std::vector<std::int32_t> vertices;
  };

  /// No vertex is merged.
  MergedVertices() = default;
  explicit MergedVertices(const Surrogate& surrogate);

  /// The owned vertices that are in no set.
  std::vector<CellCorner> other_vertices(const Mesh& mesh) const;
  /// Gives each of those a set of its own.
  void add_single_vertices(const Mesh& mesh);

  const std::vector<Set>& sets() const { return sets_; }
  bool contains(Index vertex) const { return !places_.empty() && places_[vertex].set >= 0; }

  /// The position of a vertex in a set, or -1 if it is not there.
  int position(Index set, Index vertex) const {
    return places_[vertex].set == set ? places_[vertex].position : -1;
  }

 private:
  struct Place {
    std::int32_t set = -1;
    std::int32_t position = 0;
  };

  std::vector<Set> sets_;
  std::vector<Place> places_;  // by entity
};

}  // namespace fdmstar
