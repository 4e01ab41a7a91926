#include "fdmstar/stars/factors/panel_cholesky.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace fdmstar {
namespace {

std::vector<Index> blocks_of_columns(const std::vector<Index>& ends) {
  std::vector<Index> block_of;
  for (Index block = 0; block < std::ssize(ends); ++block) block_of.resize(ends[block], block);
  return block_of;
}

/// The first column of each block gets every row of every block that the block meets. Fill then
/// gives its other columns the same rows.
SparsePattern pad(const SparsePattern& lower, const std::vector<Index>& ends) {
  const std::vector<Index> block_of = blocks_of_columns(ends);
  SparsePattern padded;
  for (Index column = 0; column < lower.lines(); ++column) {
    const Index block = block_of[column];
    if (column > 0 && block_of[column - 1] == block) {
      padded.indices.insert(padded.indices.end(), lower.line(column).begin(),
                            lower.line(column).end());
    } else {
      std::vector<bool> met(ends.size());
      for (Index k = lower.offsets[column]; k < lower.offsets[ends[block]]; ++k)
        met[block_of[lower.indices[k]]] = true;
      for (Index row = column; row < lower.lines(); ++row) {
        if (met[block_of[row]]) padded.indices.push_back(narrow(row));
      }
    }
    padded.offsets.push_back(padded.entries());
  }
  return padded;
}

}  // namespace

PanelCholesky::PanelCholesky(const SparsePattern& lower, std::vector<Index> block_ends) {
  constexpr Index largest_single_block = 160;
  cut_panels(lower, block_ends);
  if (lower.lines() <= largest_single_block) block_ends = {lower.lines()};
  const SparsePattern padded = pad(lower, block_ends);
  padded_ = std::make_unique<CholeskyAnalysis>(padded, CholeskyAnalysis::Ordering::given);
  padded_entries_ = padded.entries();
  padded_positions_.reserve(lower.entries());
  for (Index column = 0; column < lower.lines(); ++column) {
    Index at = padded.offsets[column];
    for (const std::int32_t row : lower.line(column)) {
      while (padded.indices[at] != row) ++at;
      padded_positions_.push_back(narrow(at));
    }
  }
  locate_columns();
}

void PanelCholesky::cut_panels(const SparsePattern& lower, const std::vector<Index>& block_ends) {
  const CholeskyAnalysis exact(lower, CholeskyAnalysis::Ordering::postordered);
  std::vector<std::span<const Index>> rows_of;  // by column in postorder, from the diagonal down
  for (const Supernode& node : exact.supernodes()) {
    for (Index k = 0; k < node.columns; ++k) rows_of.push_back(node.rows.subspan(k));
  }
  // Postorder brings chains of columns together, but puts the leaves of earlier blocks among them.
  const std::vector<Index> block_of = blocks_of_columns(block_ends);
  std::vector<Index> order(lower.lines());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](Index a, Index b) {
    return block_of[exact.permutation()[a]] < block_of[exact.permutation()[b]];
  });
  std::vector<std::int32_t> position(order.size());
  for (Index k = 0; k < std::ssize(order); ++k) {
    position[order[k]] = narrow(k);
    permutation_.push_back(exact.permutation()[order[k]]);
  }

  // A column's parent has all its other rows, so a chain fits in the rows of its last column.
  // Each step up a chain may add a few zeros: a mode of a face meets its own mode of each edge.
  const auto continues = [&](Index k) {
    const auto before = rows_of[order[k - 1]];
    return before.size() > 1 && before[1] == order[k] &&
           rows_of[order[k]].size() <= before.size() + before.size() / 32 + 1 &&
           block_of[permutation_[k - 1]] == block_of[permutation_[k]];
  };
  panels_.size = lower.lines();
  for (Index first = 0, end = 1; first < panels_.size; first = end++) {
    while (end < std::min(first + kernels::max_panel_width, panels_.size) && continues(end)) ++end;
    const auto below = rows_of[order[end - 1]].subspan(1);
    const kernels::Panel panel{narrow(first), narrow(end - first), narrow(std::ssize(panels_.rows)),
                               narrow(std::ssize(below))};
    for (const Index row : below) panels_.rows.push_back(position[row]);
    std::sort(panels_.rows.begin() + panel.first_row, panels_.rows.end());
    panels_.panels.push_back(panel);
    panels_.entries += panel.entries();
  }
}

void PanelCholesky::locate_columns() {
  std::vector<Index> in_panels(panels_.size);
  for (Index k = 0; k < panels_.size; ++k) in_panels[permutation_[k]] = k;
  columns_.resize(panels_.size);
  for (const Supernode& node : padded_->supernodes()) {
    std::vector<std::int32_t>& positions = positions_.emplace_back(panels_.size, -1);
    for (Index k = 0; k < std::ssize(node.rows); ++k)
      positions[in_panels[node.rows[k]]] = narrow(k);
    for (Index k = 0; k < node.columns; ++k) {
      columns_[in_panels[node.first_column + k]] = {node.first_value + k * std::ssize(node.rows),
                                                    positions.data()};
    }
  }
}

void PanelCholesky::factorise(ConstSpan matrix_values, double* values) const {
  std::vector<double> padded_values(padded_entries_);
  for (std::size_t k = 0; k < matrix_values.size(); ++k)
    padded_values[padded_positions_[k]] = matrix_values[k];
  const CholeskyFactor factor(*padded_, padded_values);
  const double* stored = factor.values();
  for (const kernels::Panel& panel : panels_.panels) {
    const Column* columns = &columns_[panel.first_column];
    const auto entry = [&](Index row, int col) {
      return stored[columns[col].first_value + columns[col].position_of_row[row]];
    };
    for (int i = 0; i < panel.width; ++i) {
      for (int j = 0; j < i; ++j) *values++ = entry(panel.first_column + i, j);
      *values++ = 1 / entry(panel.first_column + i, i);
    }
    for (const Index row : std::span(panels_.rows).subspan(panel.first_row, panel.height)) {
      for (int j = 0; j < panel.width; ++j) *values++ = entry(row, j);
    }
  }
}

}  // namespace fdmstar
