#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <type_traits>

namespace fdmstar {

using Index = std::ptrdiff_t;
using Span = std::span<double>;
using ConstSpan = std::span<const double>;
using SingleSpan = std::span<float>;
using ConstSingleSpan = std::span<const float>;

/// For code that serves both precisions. T is never deduced from these, so vectors convert to them.
template <class T>
using SpanOf = std::span<std::type_identity_t<T>>;
template <class T>
using ConstSpanOf = std::span<const std::type_identity_t<T>>;

template <class T>
constexpr bool is_single = std::is_same_v<T, float>;

/// A position or a vector in space. The third entry is 0 in 2D.
using Point = std::array<double, 3>;

/// Extents of a tensor, or a position in one. Axis 0 runs fastest; unused axes have extent 1.
using Shape = std::array<int, 3>;

/// Objects that others refer to stay where they were made.
struct Pinned {
  Pinned() = default;
  Pinned(const Pinned&) = delete;
  Pinned& operator=(const Pinned&) = delete;
};

constexpr int power(int base, int exponent) {
  int result = 1;
  for (int i = 0; i < exponent; ++i) result *= base;
  return result;
}

constexpr Shape cube(int extent, int dim) { return {extent, extent, dim == 3 ? extent : 1}; }

constexpr int volume(const Shape& shape) { return shape[0] * shape[1] * shape[2]; }

constexpr int flatten(const Shape& at, const Shape& shape) {
  return at[0] + shape[0] * (at[1] + shape[1] * at[2]);
}

constexpr Shape unflatten(int flat, const Shape& shape) {
  return {flat % shape[0], flat / shape[0] % shape[1], flat / (shape[0] * shape[1])};
}

constexpr Index divide_up(Index numerator, Index denominator) {
  return (numerator + denominator - 1) / denominator;
}

/// For an index that is known to fit in the 32 bits in which indices are stored.
constexpr std::int32_t narrow(Index value) { return static_cast<std::int32_t>(value); }

/// Calls body(value), with the value as a compile-time constant if it is one of those listed, so
/// that loops of that length unroll.
template <Index... listed, class Body>
void with_constant(Index value, Body body) {
  const bool matched =
      ((value == listed && (body(std::integral_constant<Index, listed>()), true)) || ...);
  if (!matched) body(value);
}

}  // namespace fdmstar
