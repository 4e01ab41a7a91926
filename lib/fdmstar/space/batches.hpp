#pragma once

#include <algorithm>

#include "fdmstar/base/types.hpp"
#include "fdmstar/kernels/cpu.hpp"

namespace fdmstar {

/// Consecutive cells, one to a SIMD lane. Only the last batch can be short.
struct Batches {
  explicit Batches(Index cell_count) : cells(cell_count), lanes(kernels::lanes()) {}

  Index count() const { return divide_up(cells, lanes); }
  Index first(Index batch) const { return batch * lanes; }
  Index filled(Index batch) const { return std::min(lanes, cells - first(batch)); }

  /// The cell in a lane. Spare lanes repeat the last cell, so that their geometry is valid.
  Index cell(Index batch, Index lane) const { return std::min(first(batch) + lane, cells - 1); }

  Index cells;
  Index lanes;
};

}  // namespace fdmstar
