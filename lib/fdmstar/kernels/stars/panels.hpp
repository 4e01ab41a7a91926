#pragma once

#include <cstdint>
#include <vector>

#include "fdmstar/base/types.hpp"

/// Triangular solves with a sparse Cholesky factor, for a batch of right-hand sides.
namespace fdmstar::kernels {

constexpr int max_panel_width = 8;

/// Adjacent columns of the factor with the same rows below their diagonal block.
struct Panel {
  std::int32_t first_column;
  std::int32_t width;
  /// Where its rows start in PanelPattern::rows, and how many there are.
  std::int32_t first_row;
  std::int32_t height;

  /// The lower triangle by rows, with reciprocals on the diagonal; then each row below.
  Index entries() const { return Index{width} * (width + 1) / 2 + Index{width} * height; }
};

/// The pattern of a factor, whose values are those of its panels in order.
struct PanelPattern {
  Index size = 0;
  Index entries = 0;
  std::vector<Panel> panels;
  std::vector<std::int32_t> rows;

  /// Of one solve with one right-hand side.
  double flops() const {
    return 4.0 * static_cast<double>(entries) - 2.0 * static_cast<double>(size);
  }
};

/// x <- (L L')^-1 x. Each unknown of x is `vectors` SIMD vectors wide: 1 or 2.
void solve_panels(const PanelPattern& pattern, const double* values, int vectors, double* x);
void solve_panels(const PanelPattern& pattern, const float* values, int vectors, double* x);
/// The same in single precision throughout, where each unknown has as many lanes as two vectors of
/// doubles.
void solve_panels(const PanelPattern& pattern, const float* values, float* x);

}  // namespace fdmstar::kernels
