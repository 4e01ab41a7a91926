#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "fdmstar/base/types.hpp"

namespace fdmstar {

/// A position in a sparse matrix. `line` is the row or the column, whichever is compressed.
struct SparseEntry {
  std::int32_t line;
  std::int32_t index;
};

/// Compressed rows or columns, with ascending indices in each.
struct SparsePattern {
  std::vector<Index> offsets{0};
  std::vector<std::int32_t> indices;

  Index lines() const { return std::ssize(offsets) - 1; }
  Index entries() const { return std::ssize(indices); }
  std::span<const std::int32_t> line(Index i) const {
    return {indices.data() + offsets[i], indices.data() + offsets[i + 1]};
  }

  /// Where an entry that exists is stored.
  Index position(SparseEntry entry) const;
};

/// The pattern of these entries, which may repeat.
SparsePattern make_pattern(Index lines, std::span<const SparseEntry> entries);

}  // namespace fdmstar
