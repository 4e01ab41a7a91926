#pragma once

#include <cstdint>
#include <vector>

#include "fdmstar/base/precisions.hpp"

/// Gather and scatter of shared unknowns. Those of one vertex, edge or face are a run of adjacent
/// entries of a vector, so a batch moves them as blocks and transposes these in registers.
namespace fdmstar::kernels {

/// Where the entries of a cell's runs lie in a batch's tensors.
struct RunTable {
  std::vector<std::int32_t> lengths;
  /// The sum of the lengths.
  Index entries = 0;
  /// By orientation, run and entry: its position in scalars, and its sign, which is 1 in
  /// orientation 0.
  std::vector<std::int32_t> positions;
  std::vector<std::int8_t> signs;
};

/// The runs of one batch, by run and lane. One with the offset k starts at entry k of the vector,
/// or at entry ~k of `buffer` if k is negative. The offsets of another batch follow, to be
/// prefetched.
template <class T>
struct BatchRuns {
  const std::int32_t* offsets;
  const std::uint8_t* orientations;
  T* buffer;
  /// Room for a run whose sum does not matter.
  T* dropped;
};

template <class T>
struct RunKernels {
  void (*gather)(const RunTable& table, const BatchRuns<T>& runs, const T* x, T* tensors);
  /// Its transpose, added to y.
  void (*add)(const RunTable& table, const BatchRuns<T>& runs, const T* tensors, T* y);
};

const PerPrecision<RunKernels>& run_kernels();

}  // namespace fdmstar::kernels
