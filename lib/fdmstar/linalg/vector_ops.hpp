#pragma once

#include <cstdint>

#include "fdmstar/base/types.hpp"
#include "fdmstar/parallel/communicator.hpp"

namespace fdmstar {

/// Reductions over the unknowns of all processes. Their rounding does not depend on the number of
/// threads.
double dot(const Communicator& communicator, ConstSpan x, ConstSpan y);
double norm(const Communicator& communicator, ConstSpan x);
/// In absolute value.
double largest_entry(const Communicator& communicator, ConstSpan x);

/// The same over this process's entries alone.
double local_dot(ConstSpan x, ConstSpan y);
double local_norm(ConstSpan x);

void fill(Span y, double value);
void copy(ConstSpan x, Span y);

/// y = a x. The two may be the same vector.
void scale(double a, ConstSpan x, Span y);

/// y = a x + b y.
void axpby(double a, ConstSpan x, double b, Span y);

/// y += a x, and returns the new norm of y.
double axpy_norm(const Communicator& communicator, double a, ConstSpan x, Span y);

/// y_i = d_i x_i.
void multiply(ConstSpan d, ConstSpan x, Span y);

/// A number uniform in [-1, 1) that depends on the key alone (the SplitMix64 output function).
double uniform_noise(std::uint64_t key);

}  // namespace fdmstar
