#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {

/// A small dense matrix, by rows.
template <int rows, int cols>
using Block = std::array<double, std::size_t{rows} * cols>;

/// sum += factor a b
template <int rows, int inner, int cols>
inline void add_product(const double* a, const double* b, double* sum, double factor = 1) {
  for (int i = 0; i < rows; ++i) {
    for (int k = 0; k < inner; ++k) {
      for (int j = 0; j < cols; ++j)
        sum[i * cols + j] += factor * a[i * inner + k] * b[k * cols + j];
    }
  }
}

/// Inverts a symmetric semi-definite matrix in place. Unknowns that depend on earlier ones get
/// zeros.
void invert_semidefinite(Index size, double* matrix);

/// A sparse matrix of blocks. Its rows lie in chunks of a fixed length, which threads make and use
/// independently, so results do not depend on the number of threads.
template <int block_rows, int block_cols, class T = double>
class BlockMatrix {
 public:
  struct Entry {
    std::int32_t column;
    std::array<T, std::size_t{block_rows} * block_cols> block;
  };
  /// A few microseconds of work.
  static constexpr Index chunk_rows = block_rows == 1 ? 1024 : (block_rows < 6 ? 256 : 64);

  /// Sums the entries of one row at a time.
  class RowSum {
   public:
    explicit RowSum(Index cols) : cols_(cols) {}

    double* at(std::int32_t column) {
      std::int32_t& position = positions_[column];
      if (position < 0) {
        position = narrow(std::ssize(entries_));
        entries_.push_back({column, {}});
      }
      return entries_[position].block.data();
    }

   private:
    friend class BlockMatrix;
    Index cols_;
    std::vector<std::int32_t> positions_;  // by column
    std::vector<Entry> entries_;
    std::vector<std::int32_t> columns_;
  };

  BlockMatrix() = default;

  /// Calls sum_row(row, RowSum&) for each row, in parallel.
  template <class SumRow>
  BlockMatrix(Index rows, Index cols, SumRow sum_row)
      : rows_(rows), chunks_(divide_up(rows, chunk_rows)) {
    // Short matrices are made in smaller pieces, since their rows are long.
    const Index pieces_per_chunk = chunks_.size() < 16 ? 16 : 1;
    std::vector<Chunk> pieces(chunks_.size() * pieces_per_chunk);
    PerThread sums{RowSum(cols)};
    parallel_for(std::ssize(pieces), [&](Index piece) {
      const Index length = chunk_rows / pieces_per_chunk;
      for (Index row = piece * length; row < std::min(rows, (piece + 1) * length); ++row) {
        RowSum& sum = sums.local();
        sum.positions_.resize(sum.cols_, -1);
        sum_row(row, sum);
        pieces[piece].append(sum, length);
      }
    });
    parallel_for(std::ssize(chunks_), [&](Index c) {
      chunks_[c] = std::move(pieces[c * pieces_per_chunk]);
      for (Index k = 1; k < pieces_per_chunk; ++k)
        chunks_[c].append(pieces[c * pieces_per_chunk + k]);
    });
  }

  /// factor times the matrix, with its entries in single precision. It empties this one.
  BlockMatrix<block_rows, block_cols, float> rounded(double factor = 1) && {
    BlockMatrix<block_rows, block_cols, float> result;
    result.rows_ = rows_;
    result.chunks_.resize(chunks_.size());
    for_each_chunk([&](Index first, Index) {
      Chunk from = std::move(chunks_[first / chunk_rows]);
      auto& to = result.chunks_[first / chunk_rows];
      to.offsets = std::move(from.offsets);
      to.entries.reserve(from.entries.size());
      for (const auto& [column, block] : from.entries) {
        std::ranges::transform(block, to.entries.emplace_back().block.begin(),
                               [=](double value) { return static_cast<float>(factor * value); });
        to.entries.back().column = column;
      }
    });
    return result;
  }

  Index rows() const { return rows_; }
  Index entries() const {
    Index count = 0;
    for (const Chunk& chunk : chunks_) count += std::ssize(chunk.entries);
    return count;
  }

  /// By ascending column.
  std::span<const Entry> row(Index i) const {
    const auto at = static_cast<std::size_t>(i);
    const Chunk& chunk = chunks_[at / chunk_rows];
    const std::int32_t* offsets = &chunk.offsets[at % chunk_rows];
    return {chunk.entries.data() + offsets[0], chunk.entries.data() + offsets[1]};
  }

  /// Calls visit(first row, end row) for each chunk, in parallel.
  template <class Visit>
  void for_each_chunk(Visit visit) const {
    parallel_ranges(std::ssize(chunks_), 1, [&](Index begin, Index end) {
      for (Index c = begin; c < end; ++c)
        visit(c * chunk_rows, std::min(rows_, (c + 1) * chunk_rows));
    });
  }

  static void add_entry(const Entry& entry, const double* x, Block<block_rows, 1>& sum) {
    Index column = entry.column;
    asm("" : "+r"(column));  // keeps the compiler from turning short loops into slow gathers
    for (int i = 0; i < block_rows; ++i) {
      double term = entry.block[i * block_cols] * x[column * block_cols];
      for (int j = 1; j < block_cols; ++j)
        term += entry.block[i * block_cols + j] * x[column * block_cols + j];
      sum[i] += term;
    }
  }

  /// sum += factor times the product of some entries of a row with x.
  static void add_row(std::span<const Entry> entries, const double* x, double factor,
                      Block<block_rows, 1>& sum) {
    Block<block_rows, 1> product{};
    for (const Entry& entry : entries) add_entry(entry, x, product);
    for (int i = 0; i < block_rows; ++i) sum[i] += factor * product[i];
  }

  /// y = A x + kept y, where `kept` is 0 or 1.
  void multiply(const double* x, double kept, double* y) const {
    for_each_chunk([&](Index first, Index end) {
      for (Index i = first; i < end; ++i) {
        Block<block_rows, 1> sum{};
        if (kept != 0) std::copy_n(y + i * block_rows, block_rows, sum.begin());
        add_row(row(i), x, 1, sum);
        std::ranges::copy(sum, y + i * block_rows);
      }
    });
  }

 private:
  template <int, int, class>
  friend class BlockMatrix;

  struct Chunk {
    std::vector<std::int32_t> offsets{0};
    std::vector<Entry> entries;

    /// Takes the row out of the sum.
    void append(RowSum& sum, Index expected_rows) {
      if (offsets.size() == 1) entries.reserve(expected_rows * (sum.entries_.size() + 16));
      sum.columns_.clear();
      for (const Entry& entry : sum.entries_) sum.columns_.push_back(entry.column);
      if (!std::ranges::is_sorted(sum.columns_)) std::ranges::sort(sum.columns_);
      for (const std::int32_t column : sum.columns_)
        entries.push_back(sum.entries_[std::exchange(sum.positions_[column], -1)]);
      sum.entries_.clear();
      offsets.push_back(narrow(std::ssize(entries)));
    }
    void append(const Chunk& more) {
      for (std::size_t k = 1; k < more.offsets.size(); ++k)
        offsets.push_back(narrow(std::ssize(entries)) + more.offsets[k]);
      entries.insert(entries.end(), more.entries.begin(), more.entries.end());
    }
  };

  Index rows_ = 0;
  std::vector<Chunk> chunks_;
};

template <int rows, int inner, int cols>
BlockMatrix<rows, cols> product(const BlockMatrix<rows, inner>& a,
                                const BlockMatrix<inner, cols>& b, Index columns) {
  return {a.rows(), columns, [&](Index i, auto& sum) {
            for (const auto& left : a.row(i)) {
              for (const auto& right : b.row(left.column)) {
                add_product<rows, inner, cols>(left.block.data(), right.block.data(),
                                               sum.at(right.column));
              }
            }
          }};
}

}  // namespace fdmstar
