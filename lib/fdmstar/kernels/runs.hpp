#pragma once

#include <cstdint>
#include <vector>

#include "fdmstar/base/types.hpp"

/// Gather and scatter of shared unknowns. Those of one vertex, edge or face are a run of adjacent
/// entries of a vector, so a batch moves them as blocks and transposes these in registers.
namespace fdmstar::kernels {

/// Where the entries of a cell's runs lie in a batch's tensors.
struct RunTable {
  std::vector<std::int32_t> lengths;
  /// The sum of the lengths.
  Index entries = 0;
  /// By orientation, run and entry: its position in doubles, and its sign, which is 1 in
  /// orientation 0.
  std::vector<std::int32_t> positions;
  std::vector<double> signs;
};

/// The runs of one batch, by run and lane. One with the offset k starts at entry k of the vector,
/// or at entry ~k of `buffer` if k is negative. The offsets of another batch follow, to be
/// prefetched.
struct BatchRuns {
  const std::int32_t* offsets;
  const std::uint8_t* orientations;
  double* buffer;
};

void gather_runs(const RunTable& table, const BatchRuns& runs, const double* x, double* tensors);
/// Its transpose, added to y.
void add_runs(const RunTable& table, const BatchRuns& runs, const double* tensors, double* y);

}  // namespace fdmstar::kernels
