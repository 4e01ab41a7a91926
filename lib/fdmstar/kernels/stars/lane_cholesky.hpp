#pragma once

#include <cstdint>
#include <vector>

#include "fdmstar/linalg/pattern.hpp"

/// Sparse symmetric matrices with one pattern, one in each lane. A pattern is a lower triangle by
/// columns, so each column starts with its diagonal entry.
namespace fdmstar::kernels {

/// Entry `target` of the values gains `factor` times entry `source` of some others.
struct LaneTerm {
  std::int32_t target;
  std::int32_t source;
  double factor;
};

void add_terms(std::span<const LaneTerm> terms, const double* sources, double* values);

/// The Cholesky factorisation of the leading columns, which leaves the Schur complement in the
/// others. Fill outside the pattern is dropped.
struct Elimination {
  Elimination() = default;
  Elimination(SparsePattern pattern, Index leading_columns);

  /// An earlier column's entries from the row at hand down.
  struct Tail {
    std::int32_t begin;
    std::int32_t end;
  };

  SparsePattern lower;
  Index leading = 0;
  std::vector<Tail> tails;
  std::vector<Index> first_tail;  // by row
  /// For one matrix.
  double flops = 0;
};

/// In place, with reciprocals on the factor's diagonal. A pivot counts by its absolute value, and
/// as at least `least_pivot` times its diagonal entry, so the factor is always definite. `work` has
/// a vector for each row.
void eliminate_lanes(const Elimination& plan, double least_pivot, double* values, double* work);

/// x <- (L L')^-1 x. The pattern's indices are positions in x, so they need not be consecutive.
void solve_lanes(const SparsePattern& lower, const double* values, double* x);
void solve_lanes(const SparsePattern& lower, const float* values, float* x);

/// The pattern with the fill of its leading columns.
SparsePattern with_fill(const SparsePattern& lower, Index leading_columns);

}  // namespace fdmstar::kernels
