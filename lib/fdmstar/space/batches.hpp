#pragma once

#include <algorithm>

#include "fdmstar/base/types.hpp"
#include "fdmstar/kernels/cpu.hpp"

namespace fdmstar {

/// Consecutive cells, one to a SIMD lane. Only the last batch can be short.
struct Batches {
  explicit Batches(Index cell_count, Index lane_count = kernels::lanes())
      : cells(cell_count), lanes(lane_count) {}

  /// The same cells in vectors of T. One batch of floats is two consecutive batches of doubles.
  template <class T>
  Batches in() const {
    return Batches(cells, kernels::lanes<T>());
  }

  Index count() const { return divide_up(cells, lanes); }
  Index first(Index batch) const { return batch * lanes; }
  Index filled(Index batch) const { return std::min(lanes, cells - first(batch)); }

  /// The cell in a lane. Spare lanes repeat the last cell, so that their geometry is valid.
  Index cell(Index batch, Index lane) const { return std::min(first(batch) + lane, cells - 1); }

  Index cells;
  Index lanes;
};

}  // namespace fdmstar
