#pragma once

#include <span>
#include <vector>
#include "fdmstar/stars/star_classes.hpp"

namespace fdmstar {

/// Stars with one matrix, which are solved one after another in one SIMD lane with one factor.
struct StarLane {
  const Star* first;
  Index stride;
  Index size;

  const Star& operator[](Index turn) const { return first[turn * stride]; }
};

/// Up to kernels::star_lanes lanes of one shape, longest first, whose factors are interleaved.
struct LaneBatch {
  int shape;
  std::vector<StarLane> lanes;

  /// How often the batch is solved.
  Index turns() const { return lanes.front().size; }
  /// The lanes that still have a star in that turn.
  int stars_in(Index turn) const;
};

/// Arranges all stars in batches, region after region, so that a thread's batches keep to the
/// unknowns that its cells have. `unknowns` has the size of each shape, and empty ones are left
/// out. It sorts each class's stars, and the result points into them.
std::vector<LaneBatch> arrange_in_lanes(const Topology& topology, std::vector<StarClass>& classes,
                                        std::span<const Index> unknowns);

}  // namespace fdmstar
