#include "fdmstar/stars/factors/patch_factor.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace fdmstar {

PatchFactor::PatchFactor(SparseMatrix lower, bool exact) : lower_(std::move(lower)) {
  if (lower_.rows() == 0 || (!exact && factorise_without_fill())) return;
  analysis_ =
      std::make_unique<CholeskyAnalysis>(lower_.pattern, CholeskyAnalysis::Ordering::minimum_degree,
                                         CholeskyAnalysis::Storage::automatic);
  entries_ = analysis_->stored_values();
  flops_ = analysis_->flops();
}

double PatchFactor::peak_bytes() const {
  if (!analysis_) return bytes();
  return std::max(
      bytes(), (bytes_per_entry + sizeof(Index)) * static_cast<double>(lower_.pattern.entries()));
}

void PatchFactor::finish() {
  if (!analysis_) return;
  exact_ = std::make_unique<CholeskyFactor>(*analysis_, lower_.values);
  analysis_.reset();
  lower_ = {};
}

bool PatchFactor::factorise_without_fill() {
  const auto& [offsets, rows] = lower_.pattern;
  std::vector<double> factor = lower_.values;
  std::vector<double> dense(lower_.rows());  // the present column
  for (Index column = 0; column < lower_.rows(); ++column) {
    const Index diagonal = offsets[column];
    const Index end = offsets[column + 1];
    if (!(factor[diagonal] > 0)) return false;
    factor[diagonal] = 1 / std::sqrt(factor[diagonal]);
    for (Index a = diagonal + 1; a < end; ++a) dense[rows[a]] = factor[a] *= factor[diagonal];
    for (Index a = diagonal + 1; a < end; ++a) {
      const double multiplier = factor[a];
      for (Index b = offsets[rows[a]]; b < offsets[rows[a] + 1]; ++b)
        factor[b] -= multiplier * dense[rows[b]];
      flops_ += 2 * static_cast<double>(lower_.pattern.line(rows[a]).size());
    }
    for (Index a = diagonal + 1; a < end; ++a) dense[rows[a]] = 0;
  }
  lower_.values = std::move(factor);
  lower_.pattern.indices.shrink_to_fit();
  entries_ = static_cast<double>(lower_.pattern.entries());
  return true;
}

void PatchFactor::solve(Span x) const {
  if (exact_) return exact_->solve(x, x);
  const Index* offsets = lower_.pattern.offsets.data();
  const std::int32_t* rows = lower_.pattern.indices.data();
  const double* factor = lower_.values.data();
  for (Index column = 0; column < lower_.rows(); ++column) {
    const double value = x[column] *= factor[offsets[column]];
    for (Index a = offsets[column] + 1; a < offsets[column + 1]; ++a)
      x[rows[a]] -= factor[a] * value;
  }
  for (Index column = lower_.rows() - 1; column >= 0; --column) {
    double value = x[column];
    // The nearest row was computed last, so it is needed last.
    for (Index a = offsets[column + 1] - 1; a > offsets[column]; --a)
      value -= factor[a] * x[rows[a]];
    x[column] = value * factor[offsets[column]];
  }
}

}  // namespace fdmstar
