#pragma once

#include <span>
#include <utility>
#include <vector>

#include "fdmstar/base/aligned.hpp"
#include "fdmstar/base/linear_operator.hpp"
#include "fdmstar/sparse/pattern.hpp"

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

class SparseOperator final : public LinearOperator {
 public:
  explicit SparseOperator(SparseMatrix matrix) : matrix_(std::move(matrix)) {}

  const SparseMatrix& matrix() const { return matrix_; }
  Index size() const override { return matrix_.rows(); }
  void apply(ConstSpan x, Span y) const override { matrix_.multiply(x, y); }
  Work work() const override { return matrix_.work(); }
  Description describe() const override { return {"assembled matrix"}; }

 private:
  SparseMatrix matrix_;
};

class SparseCoupling final : public Coupling {
 public:
  SparseCoupling(SparseMatrix matrix, Index cols)
      : forth_(std::move(matrix)), back_(forth_.transposed(cols)) {}

  void apply(ConstSpan x, Span y) const override { forth_.multiply(x, y); }
  void apply_transpose(ConstSpan y, Span x) const override { back_.multiply(y, x); }
  Work work() const override { return 0.5 * (forth_.work() + back_.work()); }

 private:
  SparseMatrix forth_;
  SparseMatrix back_;
};

}  // namespace fdmstar
