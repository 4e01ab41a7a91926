#include "fdmstar/sparse/star_factoriser.hpp"

#include <algorithm>
#include <cmath>

namespace fdmstar {
namespace {

std::int32_t narrow(Index value) { return static_cast<std::int32_t>(value); }

/// Copies a supernode into panels, and returns where they end.
double* pack(const Supernode& node, const double* factor, double* out) {
  const Index rows = std::ssize(node.rows);
  for (Index first = 0; first < node.columns; first += kernels::max_panel_width) {
    const Index end = std::min(first + kernels::max_panel_width, node.columns);
    for (Index row = first; row < rows; ++row) {
      const double* entry = factor + node.first_value + row;
      for (Index col = first; col < std::min(end, row); ++col) *out++ = entry[col * rows];
      if (row < end) *out++ = 1 / entry[row * rows];
    }
  }
  return out;
}

}  // namespace

StarFactoriser::StarFactoriser(const Space& space, const Star& star, StarPart part)
    : matrix_(space, star),
      schur_(matrix_.pattern(), matrix_.unknowns().interior_size()),
      kept_interior_(part == StarPart::whole ? matrix_.unknowns().interior_size() : 0) {
  const StarUnknowns& unknowns = matrix_.unknowns();
  modes_.assign(unknowns.modes().begin(), unknowns.modes().begin() + kept_interior_);
  if (schur_.pattern().lines() > 0) {
    analysis_.emplace(schur_.pattern(), CholeskyAnalysis::Ordering::postordered);
    supernodes_ = analysis_->supernodes();
    for (const Index k : analysis_->permutation()) modes_.push_back(unknowns.modes()[unknowns.interior_size() + k]);
  }
  add_interior_panels();
  add_interface_panels();
  panels_.size = std::ssize(modes_);
  for (const kernels::Panel& panel : panels_.panels) panels_.entries += panel.entries();
}

void StarFactoriser::add_interior_panels() {
  std::vector<Index> position(schur_.pattern().lines());
  for (Index k = 0; k < std::ssize(position); ++k) position[analysis_->permutation()[k]] = k;
  for (Index column = 0; column < kept_interior_; ++column) {
    const auto rows = matrix_.pattern().line(column).subspan(1);
    panels_.panels.push_back({narrow(column), 1, narrow(std::ssize(panels_.rows)), narrow(std::ssize(rows))});
    for (const Index row : rows) panels_.rows.push_back(narrow(kept_interior_ + position[row - kept_interior_]));
  }
}

void StarFactoriser::add_interface_panels() {
  for (const Supernode& node : supernodes_) {
    const Index first_row = std::ssize(panels_.rows);
    for (const Index row : node.rows) panels_.rows.push_back(narrow(kept_interior_ + row));
    for (Index first = 0; first < node.columns; first += kernels::max_panel_width) {
      const Index end = std::min(first + kernels::max_panel_width, node.columns);
      panels_.panels.push_back({narrow(kept_interior_ + node.first_column + first), narrow(end - first),
                                narrow(first_row + end), narrow(std::ssize(node.rows) - end)});
    }
  }
}

void StarFactoriser::factorise(ConstSpan coefficients, double* values) const {
  const std::vector<double> matrix = matrix_.values(coefficients);
  const std::vector<Index>& offsets = matrix_.pattern().offsets;
  for (Index column = 0; column < kept_interior_; ++column) {
    const double reciprocal = 1 / std::sqrt(matrix[offsets[column]]);
    *values++ = reciprocal;
    for (Index k = offsets[column] + 1; k < offsets[column + 1]; ++k) *values++ = matrix[k] * reciprocal;
  }
  if (!analysis_) return;
  const CholeskyFactor factor(*analysis_, schur_.values(matrix));
  for (const Supernode& node : supernodes_) values = pack(node, factor.values(), values);
}

double StarFactoriser::flops() const { return schur_.flops() + (analysis_ ? analysis_->flops() : 0); }

double StarFactoriser::workspace_bytes() const {
  // CHOLMOD's factor and its largest update, and three copies of the matrix.
  const double matrices = 3.0 * static_cast<double>(matrix_.pattern().entries() + schur_.pattern().entries());
  return sizeof(double) * (matrices + (analysis_ ? 1.5 * analysis_->stored_values() : 0));
}

}  // namespace fdmstar
