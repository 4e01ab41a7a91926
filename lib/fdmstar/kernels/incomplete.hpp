#pragma once

#include <cstdint>

#include "fdmstar/base/types.hpp"

/// Incomplete Cholesky solves in single precision, on a batch of stars that have one pattern but
/// each its own factor. Every array has star_lanes numbers for each entry.
namespace fdmstar::kernels {

constexpr int star_lanes = 16;

/// Marks an index whose entry changes sign between the global vector and the star.
constexpr std::uint32_t negated_bit = std::uint32_t{1} << 31;

/// The pattern of a lower triangle by columns, diagonal first.
struct ColumnPattern {
  Index size;
  const Index* offsets;
  const std::int32_t* rows;

  double flops() const {
    return 4.0 * static_cast<double>(offsets[size]) - 2.0 * static_cast<double>(size);
  }
};

/// x <- (L L')^-1 x. The diagonal of `factor` holds reciprocals.
void solve_incomplete(const ColumnPattern& pattern, const float* factor, float* x);

/// Gathers `size` signed entries per lane into x, and sets `moments` to their sums with `profile`,
/// which has one number per entry.
void gather_stars(Index size, const std::uint32_t* indices, const float* from, const float* profile,
                  float* x, float* moments);

/// Its transpose: adds x + profile * amounts to the vector `to`, from the first `stars` lanes.
void scatter_stars(Index size, int stars, const std::uint32_t* indices, const float* x,
                   const float* profile, const float* amounts, float* to);

}  // namespace fdmstar::kernels
