#pragma once

#include <cmath>

#include "fdmstar/linalg/block_matrix.hpp"
#include "fdmstar/linalg/vector.hpp"
#include "fdmstar/linalg/vector_ops.hpp"

namespace fdmstar {

/// Gauss-Seidel inside each chunk of a symmetric matrix, and Jacobi between chunks. The diagonal is
/// raised where that is needed to converge (after Baker, Falgout, Kolev and Yang, 2011).
template <int size>
class BlockGaussSeidel {
 public:
  using Matrix = BlockMatrix<size, size, float>;

  /// The matrix must outlive it.
  explicit BlockGaussSeidel(const Matrix& matrix)
      : matrix_(&matrix), rows_(matrix.rows()), before_(matrix.rows() * size) {
    matrix.for_each_chunk([&](Index first, Index end) {
      for (Index i = first; i < end; ++i) rows_[i] = analyse_row(i, first, end);
    });
  }

  /// One forward sweep from x = 0. It also gives the residual, from the entries that it skipped.
  void sweep_forwards(const double* b, double* x, double* residual) const {
    matrix_->for_each_chunk([&](Index first, Index end) {
      for (Index i = first; i < end; ++i) {
        const Row& row = rows_[i];
        Part rest = part_of(b, i);
        Matrix::add_row(matrix_->row(i).subspan(row.first, row.diagonal - row.first), x, -1, rest);
        Part value{};
        add_product<size, size, 1>(row.inverse.data(), rest.data(), value.data());
        std::ranges::copy(value, x + i * size);
        std::ranges::copy(rest, residual + i * size);
      }
    });
    matrix_->for_each_chunk([&](Index first, Index end) {
      for (Index i = first; i < end; ++i) {
        Part rest = part_of(residual, i);
        Matrix::add_row(matrix_->row(i).first(rows_[i].first), x, -1, rest);
        Matrix::add_row(matrix_->row(i).subspan(rows_[i].diagonal), x, -1, rest);
        std::ranges::copy(rest, residual + i * size);
      }
    });
  }

  /// The transposed sweep, from x.
  void sweep_backwards(const double* b, double* x) const {
    copy(ConstSpan(x, before_.size()), before_);
    matrix_->for_each_chunk([&](Index first, Index end) {
      for (Index i = end - 1; i >= first; --i) {
        const Row& row = rows_[i];
        const auto entries = matrix_->row(i);
        // The hardware does not foresee rows that descend while their entries ascend.
        const auto bytes = std::as_bytes(entries);
        for (std::size_t at = 0; at < bytes.size(); at += 64) __builtin_prefetch(&bytes[at] - 4096);
        Part rest = part_of(b, i);
        Matrix::add_row(entries.first(row.diagonal), before_.data(), -1, rest);
        Matrix::add_row(entries.subspan(row.end), before_.data(), -1, rest);
        // The row that was just changed comes last, so that the others need not wait for it.
        Part recent{};
        for (Index k = row.end - 1; k >= row.diagonal; --k)
          Matrix::add_entry(entries[k], x, recent);
        for (int c = 0; c < size; ++c) rest[c] -= recent[c];
        add_product<size, size, 1>(row.inverse.data(), rest.data(), x + i * size);
      }
    });
  }

 private:
  using Part = Block<size, 1>;
  struct Row {
    /// Among its entries: where those inside the chunk start, the diagonal, and where they end.
    std::int32_t first, diagonal, end;
    Block<size, size> inverse;
  };

  static Part part_of(const double* x, Index i) {
    Part part{};
    std::copy_n(x + i * size, size, part.begin());
    return part;
  }

  /// The sweep converges if twice the raised diagonal block exceeds the block itself plus the
  /// absolute row sums outside the chunk.
  Row analyse_row(Index i, Index first, Index end) const {
    Row row{};
    Part outside{};
    for (const auto& [column, block] : matrix_->row(i)) {
      row.first += column < first ? 1 : 0;
      row.diagonal += column < i ? 1 : 0;
      row.end += column < end ? 1 : 0;
      if (column == i) std::ranges::copy(block, row.inverse.begin());
      for (int k = 0; k < (column < first || column >= end ? size * size : 0); ++k)
        outside[k / size] += std::abs(block[k]);
    }
    for (int c = 0; c < size; ++c) {
      double margin = row.inverse[c * size + c];
      for (int k = 0; k < size; ++k) margin -= k == c ? 0 : std::abs(row.inverse[c * size + k]);
      outside[c] = std::max(0.0, outside[c] - std::max(0.0, 0.8 * margin)) / 2;
    }
    for (int c = 0; c < size; ++c) row.inverse[c * size + c] += outside[c];
    invert_semidefinite(size, row.inverse.data());
    return row;
  }

  const Matrix* matrix_;
  BufferOf<Row> rows_;
  mutable Vector before_;
};

}  // namespace fdmstar
