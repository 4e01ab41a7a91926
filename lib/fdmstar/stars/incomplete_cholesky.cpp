#include "fdmstar/stars/incomplete_cholesky.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "fdmstar/errors.hpp"
#include "fdmstar/kernels/incomplete.hpp"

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

template <int width>
Vector IncompleteCholesky::factorise(ConstSpan values) const {
  constexpr double smallest_pivot = 1e-3;  // relative to the diagonal; less is as bad as negative
  constexpr int attempts = 16;
  std::array<double, width> shifts{};
  for (int attempt = 0; attempt < attempts; ++attempt) {
    Vector factor(values.begin(), values.end());
    const auto at = [&](Index position) { return factor.data() + position * width; };
    std::array<bool, width> failed{};
    for (Index column = 0; column < lower_->lines(); ++column) {
      const Index diagonal = lower_->offsets[column];
      std::array<double, width> reciprocals{};
      for (int l = 0; l < width; ++l) {
        const double original = values[diagonal * width + l];
        const double pivot = at(diagonal)[l] + shifts[l] * original;
        failed[l] = failed[l] || !(pivot > smallest_pivot * original);
        at(diagonal)[l] = reciprocals[l] = failed[l] ? 0 : 1 / std::sqrt(pivot);
      }
      for (Index position = diagonal + 1; position < lower_->offsets[column + 1]; ++position) {
        for (int l = 0; l < width; ++l) at(position)[l] *= reciprocals[l];
      }
      for (Index u = update_offsets_[column]; u < update_offsets_[column + 1]; ++u) {
        const Update update = updates_[u];
#pragma omp simd
        for (int l = 0; l < width; ++l)
          at(update.target)[l] -= at(update.first)[l] * at(update.second)[l];
      }
    }
    if (std::count(failed.begin(), failed.end(), true) == 0) return factor;
    for (int l = 0; l < width; ++l)
      shifts[l] = failed[l] ? std::max(0.01, 2 * shifts[l]) : shifts[l];
  }
  throw SolverError("a star's incomplete factorisation broke down for every shift");
}

template Vector IncompleteCholesky::factorise<1>(ConstSpan) const;
template Vector IncompleteCholesky::factorise<kernels::star_lanes>(ConstSpan) const;

}  // namespace fdmstar
