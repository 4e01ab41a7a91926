#pragma once

#include <string>

#include "fdmstar/base/types.hpp"

/// The SIMD code. Kernels work on a batch: lanes() cells or stars at once, one in each lane.
/// A "tensor" is an array of such vectors, and its sizes and strides count vectors.
namespace fdmstar::kernels {

/// The most doubles in a vector. It has twice as many floats.
constexpr int max_lanes = 8;

/// The entries of one vector of the instruction set in use.
template <class T = double>
int lanes();

/// Highway's name for that instruction set.
std::string instruction_set();

/// Runs independent fused multiply-adds in registers, and returns how many flops they were.
double spin_fma(Index rounds);

/// a = b + s c, the STREAM triad. The sizes are equal and a multiple of max_lanes.
void triad(Span a, ConstSpan b, double s, ConstSpan c);

}  // namespace fdmstar::kernels
