#pragma once

#include <vector>
#include "fdmstar/linalg/pattern.hpp"
#include "fdmstar/linalg/vector.hpp"

namespace fdmstar {

/// The Schur complements of an operator on the boundaries of the cells, ghosts included. Each has
/// blocks that are not coupled, and that share one pattern.
class CellComplements : Pinned {
 public:
  virtual ~CellComplements() = default;
  virtual int blocks() const = 0;
  /// The coefficient of the cell that each row stands for.
  virtual std::vector<int> locals(int block) const = 0;
  /// The lower triangle, by columns.
  virtual const SparsePattern& pattern() const = 0;
  /// The result may lie in `room`.
  virtual ConstSpan values(Index cell, int block, Vector& room) const = 0;
};

}  // namespace fdmstar
