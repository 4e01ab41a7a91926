#pragma once

#include <span>
#include <utility>
#include <vector>

#include "fdmstar/linalg/linear_operator.hpp"
#include "fdmstar/linalg/pattern.hpp"
#include "fdmstar/linalg/vector.hpp"

namespace fdmstar {

/// A matrix in compressed rows.
struct SparseMatrix {
  SparsePattern pattern;
  std::vector<double> values;

  Index rows() const { return pattern.lines(); }
  void multiply(ConstSpan x, Span y) const;
  Work work() const;
  Vector diagonal() const;
  SparseMatrix transposed(Index cols) const;
};

/// Sums the values of repeated entries.
SparseMatrix make_matrix(Index rows, std::span<const SparseEntry> entries, ConstSpan values);

/// The same, but leaves out the rows and columns from `free_size` on. Reorders its arguments.
SparseMatrix make_free_matrix(Index rows, Index free_size, std::span<SparseEntry> entries,
                              Span values);

/// The peak memory of assembly, for each entry that is given.
constexpr double assembly_bytes_per_entry = 36;

}  // namespace fdmstar
