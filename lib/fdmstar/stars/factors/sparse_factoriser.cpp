#include "fdmstar/stars/factors/sparse_factoriser.hpp"

#include <algorithm>
#include <utility>

namespace fdmstar {

SparseFactoriser::SparseFactoriser(StarSource source) : source_(std::move(source)) {
  if (source_.lower.lines() == 0) return;
  analysis_.emplace(source_.lower, CholeskyAnalysis::Ordering::nested_dissection,
                    CholeskyAnalysis::Storage::merged_supernodes);
  supernodes_ = analysis_->supernodes();
  for (const Index k : analysis_->permutation()) modes_.push_back(source_.unknowns->modes()[k]);
  kernels::PanelPattern pattern;
  pattern.size = std::ssize(modes_);
  for (const Supernode& node : supernodes_) {
    const Index first_row = std::ssize(pattern.rows);
    pattern.rows.insert(pattern.rows.end(), node.rows.begin(), node.rows.end());
    for (Index first = 0; first < node.columns; first += kernels::max_panel_width) {
      const Index end = std::min(first + kernels::max_panel_width, node.columns);
      pattern.panels.push_back({narrow(node.first_column + first), narrow(end - first),
                                narrow(first_row + end), narrow(std::ssize(node.rows) - end)});
    }
  }
  solver_ = panel_solver(std::move(pattern));
}

void SparseFactoriser::factorise(ConstSpan matrix, double* values) const {
  const CholeskyFactor factor(*analysis_, matrix);
  for (const Supernode& node : supernodes_) {
    const Index rows = std::ssize(node.rows);
    for (Index first = 0; first < node.columns; first += kernels::max_panel_width) {
      const Index end = std::min(first + kernels::max_panel_width, node.columns);
      for (Index row = first; row < rows; ++row) {
        const double* entry = factor.values() + node.first_value + row;
        for (Index col = first; col < std::min(end, row); ++col) *values++ = entry[col * rows];
        if (row < end) *values++ = 1 / entry[row * rows];
      }
    }
  }
}

double SparseFactoriser::workspace_bytes() const {
  return analysis_ ? sizeof(double) * (5.0 * static_cast<double>(source_.lower.entries()) +
                                       1.5 * analysis_->stored_values())
                   : 0;
}

}  // namespace fdmstar
