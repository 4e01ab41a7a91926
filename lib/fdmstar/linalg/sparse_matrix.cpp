#include "fdmstar/linalg/sparse_matrix.hpp"

#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {

void SparseMatrix::multiply(ConstSpan x, Span y) const {
  parallel_ranges(rows(), 512, [&](Index begin, Index end) {
    const double* value = values.data() + pattern.offsets[begin];
    for (Index row = begin; row < end; ++row) {
      double sum = 0;
      for (const Index column : pattern.line(row)) sum += *value++ * x[column];
      y[row] = sum;
    }
  });
}

Work SparseMatrix::work() const {
  return vector_work(pattern.entries(), 2, 1.5) + vector_work(rows(), 0, 3);
}

Vector SparseMatrix::diagonal() const {
  Vector entries(rows());
  for (std::int32_t row = 0; row < rows(); ++row) {
    if (!pattern.line(row).empty()) entries[row] = values[pattern.position({row, row})];
  }
  return entries;
}

SparseMatrix SparseMatrix::transposed(Index cols) const {
  std::vector<SparseEntry> entries;
  for (std::int32_t row = 0; row < rows(); ++row) {
    for (const std::int32_t column : pattern.line(row)) entries.push_back({column, row});
  }
  return make_matrix(cols, entries, values);
}

SparseMatrix make_matrix(Index rows, std::span<const SparseEntry> entries, ConstSpan values) {
  SparseMatrix matrix{make_pattern(rows, entries), {}};
  matrix.values.resize(matrix.pattern.entries());
  for (Index k = 0; k < std::ssize(entries); ++k)
    matrix.values[matrix.pattern.position(entries[k])] += values[k];
  return matrix;
}

SparseMatrix make_free_matrix(Index rows, Index free_size, std::span<SparseEntry> entries,
                              Span values) {
  std::size_t kept = 0;
  for (std::size_t k = 0; k < entries.size(); ++k) {
    if (entries[k].line >= free_size || entries[k].index >= free_size) continue;
    entries[kept] = entries[k];
    values[kept++] = values[k];
  }
  return make_matrix(rows, entries.first(kept), values.first(kept));
}

}  // namespace fdmstar
