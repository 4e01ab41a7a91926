#include "fdmstar/stars/factors/incomplete_cholesky.hpp"

#include <algorithm>
#include <cmath>

#include "fdmstar/errors.hpp"

namespace fdmstar {

IncompleteCholesky::IncompleteCholesky(const SparsePattern& lower) : lower_(&lower) {
  std::vector<std::int32_t> position_of_row(lower.lines(), -1);
  for (Index column = 0; column < lower.lines(); ++column) {
    const Index begin = lower.offsets[column] + 1;
    const Index end = lower.offsets[column + 1];
    for (Index a = begin; a < end; ++a) position_of_row[lower.indices[a]] = narrow(a);
    for (Index a = begin; a < end; ++a) {
      const Index later = lower.indices[a];
      for (Index target = lower.offsets[later]; target < lower.offsets[later + 1]; ++target) {
        const std::int32_t b = position_of_row[lower.indices[target]];
        if (b >= begin) updates_.push_back({narrow(target), narrow(a), b});
      }
    }
    update_offsets_.push_back(std::ssize(updates_));
  }
}

Vector IncompleteCholesky::factorise(ConstSpan values) const {
  constexpr double smallest_pivot = 1e-3;  // relative to the diagonal; less is as bad as negative
  constexpr int attempts = 16;
  double shift = 0;
  for (int attempt = 0; attempt < attempts; ++attempt, shift = std::max(0.01, 2 * shift)) {
    Vector factor(values.begin(), values.end());
    Index column = 0;
    for (; column < lower_->lines(); ++column) {
      const Index diagonal = lower_->offsets[column];
      const double pivot = factor[diagonal] + shift * values[diagonal];
      if (!(pivot > smallest_pivot * values[diagonal])) break;
      factor[diagonal] = 1 / std::sqrt(pivot);
      for (Index position = diagonal + 1; position < lower_->offsets[column + 1]; ++position)
        factor[position] *= factor[diagonal];
      for (Index u = update_offsets_[column]; u < update_offsets_[column + 1]; ++u)
        factor[updates_[u].target] -= factor[updates_[u].first] * factor[updates_[u].second];
    }
    if (column == lower_->lines()) return factor;
  }
  throw SolverError("a star's incomplete factorisation broke down for every shift");
}

}  // namespace fdmstar
