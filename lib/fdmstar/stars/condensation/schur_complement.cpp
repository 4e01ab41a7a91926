#include "fdmstar/stars/condensation/schur_complement.hpp"

#include <cassert>

namespace fdmstar {

SchurComplement::SchurComplement(const SparsePattern& matrix, Index leading)
    : matrix_(&matrix), leading_(leading) {
  const auto shift = static_cast<std::int32_t>(leading);
  std::vector<SparseEntry> entries;
  for (Index column = 0; column < leading; ++column) {
    const auto rows = matrix.line(column).subspan(1);
    assert(rows.empty() || rows[0] >= leading);
    for (std::size_t a = 0; a < rows.size(); ++a) {
      for (std::size_t b = a; b < rows.size(); ++b)
        entries.push_back({rows[a] - shift, rows[b] - shift});
    }
    flops_ += static_cast<double>(rows.size() * (rows.size() + 2));
  }
  for (std::int32_t column = shift; column < matrix.lines(); ++column) {
    for (const std::int32_t row : matrix.line(column))
      entries.push_back({column - shift, row - shift});
  }
  pattern_ = make_pattern(matrix.lines() - leading, entries);
  positions_.reserve(entries.size());
  for (const SparseEntry& entry : entries)
    positions_.push_back(static_cast<std::int32_t>(pattern_.position(entry)));
}

Vector SchurComplement::values(ConstSpan matrix_values) const {
  Vector result(pattern_.entries());
  const std::int32_t* position = positions_.data();
  for (Index column = 0; column < leading_; ++column) {
    const Index diagonal = matrix_->offsets[column];
    const Index end = matrix_->offsets[column + 1];
    for (Index a = diagonal + 1; a < end; ++a) {
      const double factor = -matrix_values[a] / matrix_values[diagonal];
      for (Index b = a; b < end; ++b) result[*position++] += factor * matrix_values[b];
    }
  }
  for (Index k = matrix_->offsets[leading_]; k < matrix_->entries(); ++k)
    result[*position++] += matrix_values[k];
  return result;
}

}  // namespace fdmstar
