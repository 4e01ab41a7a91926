#pragma once

#include <cstdint>

#include "fdmstar/base/types.hpp"
#include "fdmstar/parallel/communicator.hpp"

namespace fdmstar {

/// Reductions over the unknowns of all processes. Their rounding does not depend on the number of
/// threads. They cannot overflow single precision.
double dot(const Communicator& communicator, ConstSpan x, ConstSpan y);
double dot(const Communicator& communicator, ConstSingleSpan x, ConstSingleSpan y);
double norm(const Communicator& communicator, ConstSpan x);
double norm(const Communicator& communicator, ConstSingleSpan x);
/// In absolute value.
double largest_entry(const Communicator& communicator, ConstSpan x);

/// The same over this process's entries alone.
double local_dot(ConstSpan x, ConstSpan y);
double local_norm(ConstSpan x);

void fill(Span y, double value);
void fill(SingleSpan y, double value);
void copy(ConstSpan x, Span y);
void copy(ConstSingleSpan x, SingleSpan y);

/// y = a x. The two may be the same vector.
void scale(double a, ConstSpan x, Span y);
void scale(double a, ConstSingleSpan x, SingleSpan y);

/// The same from one precision to the other.
void scale(double a, ConstSpan x, SingleSpan y);
void scale(double a, ConstSingleSpan x, Span y);

/// y = a x + b y.
void axpby(double a, ConstSpan x, double b, Span y);
void axpby(double a, ConstSingleSpan x, double b, SingleSpan y);
void axpby(double a, ConstSingleSpan x, double b, Span y);

/// y += a x, and returns z . y, in one pass over memory. z may be y.
double axpy_dot(const Communicator& communicator, double a, ConstSpan x, Span y, ConstSpan z);
double axpy_dot(const Communicator& communicator, double a, ConstSingleSpan x, SingleSpan y,
                ConstSingleSpan z);

/// y += a x, and returns the new norm of y.
double axpy_norm(const Communicator& communicator, double a, ConstSpan x, Span y);
double axpy_norm(const Communicator& communicator, double a, ConstSingleSpan x, SingleSpan y);

/// y_i = d_i x_i.
void multiply(ConstSpan d, ConstSpan x, Span y);
void multiply(ConstSingleSpan d, ConstSingleSpan x, SingleSpan y);

/// A number uniform in [-1, 1) that depends on the key alone (the SplitMix64 output function).
double uniform_noise(std::uint64_t key);

}  // namespace fdmstar
