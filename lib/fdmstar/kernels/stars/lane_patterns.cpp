#include <algorithm>
#include <numeric>

#include "fdmstar/kernels/stars/lane_cholesky.hpp"

namespace fdmstar::kernels {

Elimination::Elimination(SparsePattern pattern, Index leading_columns)
    : lower(std::move(pattern)), leading(leading_columns), first_tail(lower.lines() + 1) {
  for (Index column = 0; column < leading; ++column) {
    for (const std::int32_t row : lower.line(column).subspan(1)) ++first_tail[row + 1];
  }
  std::partial_sum(first_tail.begin(), first_tail.end(), first_tail.begin());
  tails.resize(first_tail.back());
  std::vector<Index> next = first_tail;
  for (Index column = 0; column < leading; ++column) {
    const Index end = lower.offsets[column + 1];
    for (Index k = lower.offsets[column] + 1; k < end; ++k) {
      tails[next[lower.indices[k]]++] = {narrow(k), narrow(end)};
      flops += static_cast<double>(2 * (end - k) + 1);
    }
  }
}

// A column passes its rows on to its parent, the first of them. If that is not eliminated, each of
// those rows gets the ones below it.
SparsePattern with_fill(const SparsePattern& lower, Index leading_columns) {
  std::vector<std::vector<std::span<const std::int32_t>>> inherited(lower.lines());
  std::vector<std::vector<std::int32_t>> columns(lower.lines());
  std::vector<Index> last_column(lower.lines(), -1);
  SparsePattern filled;
  for (Index column = 0; column < lower.lines(); ++column) {
    std::vector<std::int32_t>& rows = columns[column];
    inherited[column].push_back(lower.line(column));
    for (const auto& list : inherited[column]) {
      for (const std::int32_t row : list) {
        if (last_column[row] != column) rows.push_back(row);
        last_column[row] = column;
      }
    }
    std::ranges::sort(rows);
    filled.indices.insert(filled.indices.end(), rows.begin(), rows.end());
    filled.offsets.push_back(filled.entries());
    for (std::size_t k = 1; column < leading_columns && k < rows.size(); ++k) {
      inherited[rows[k]].push_back(std::span(rows).subspan(k));
      if (rows[k] < leading_columns) break;
    }
  }
  return filled;
}

}  // namespace fdmstar::kernels
