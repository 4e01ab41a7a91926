#include "fdmstar/linalg/pattern.hpp"

#include <algorithm>
#include <numeric>

namespace fdmstar {

Index SparsePattern::position(SparseEntry entry) const {
  // A binary search with no branch on the data, which could not be predicted.
  Index first = offsets[entry.line];
  for (Index count = offsets[entry.line + 1] - first; count > 1; count -= count / 2) {
    first += indices[first + count / 2] <= entry.index ? count / 2 : 0;
  }
  return first;
}

SparsePattern make_pattern(Index lines, std::span<const SparseEntry> entries) {
  std::vector<Index> ends(lines + 1);
  for (const SparseEntry& entry : entries) ++ends[entry.line + 1];
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<std::int32_t> by_line(entries.size());
  std::int32_t largest = 0;
  for (const SparseEntry& entry : entries) {
    by_line[ends[entry.line]++] = entry.index;
    largest = std::max(largest, entry.index);
  }

  SparsePattern pattern;
  std::vector<Index> last_line(largest + 1, -1);
  for (Index line = 0, k = 0; line < lines; ++line) {
    for (; k < ends[line]; ++k) {
      if (last_line[by_line[k]] != line) pattern.indices.push_back(by_line[k]);
      last_line[by_line[k]] = line;
    }
    std::sort(pattern.indices.begin() + pattern.offsets.back(), pattern.indices.end());
    pattern.offsets.push_back(pattern.entries());
  }
  return pattern;
}

}  // namespace fdmstar
