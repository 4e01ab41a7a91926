#pragma once

#include <cstdint>

#include "fdmstar/base/types.hpp"

namespace fdmstar {

/// Reductions over unknowns are all made in this file, and are over all processes of the current
/// team. Their rounding does not depend on the number of threads.
double dot(ConstSpan x, ConstSpan y);
double norm(ConstSpan x);
/// In absolute value.
double largest_entry(ConstSpan x);
/// For arrays that are not shared out.
double local_dot(ConstSpan x, ConstSpan y);

void fill(Span y, double value);
void copy(ConstSpan x, Span y);

/// y = a x. The two may be the same vector.
void scale(double a, ConstSpan x, Span y);

/// y = a x + b y.
void combine(double a, ConstSpan x, double b, Span y);

/// y += a x, and returns the new norm of y.
double add_and_measure(double a, ConstSpan x, Span y);

/// y_i = d_i x_i.
void multiply(ConstSpan d, ConstSpan x, Span y);

/// A number uniform in [-1, 1) that depends on the key alone (the SplitMix64 output function).
double uniform_noise(std::uint64_t key);

}  // namespace fdmstar
