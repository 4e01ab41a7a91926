#pragma once

#include "fdmstar/linalg/sparse_matrix.hpp"
#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/parallel/halo.hpp"

/// Assembled matrices as operators. Each process holds the part that its own cells add, and the
/// halo is that of those cells.
namespace fdmstar {

/// x, or with several processes a copy of it that has its ghosts.
inline ConstSpan with_ghosts(const Halo& halo, ConstSpan x, Vector& room) {
  if (!halo.active()) return x;
  room.assign(x.begin(), x.end());
  halo.fetch(room);
  return room;
}

class SparseOperator final : public LinearOperator {
 public:
  explicit SparseOperator(SparseMatrix matrix, const Halo& halo = Halo::none())
      : matrix_(std::move(matrix)), halo_(&halo) {}

  const SparseMatrix& matrix() const { return matrix_; }
  Index size() const override { return matrix_.rows(); }
  void apply(ConstSpan x, Span y) const override {
    matrix_.multiply(with_ghosts(*halo_, x, room_), y);
    halo_->collect(y);
  }
  Work work() const override { return matrix_.work(); }
  Description describe() const override { return {"assembled matrix"}; }

  Vector diagonal() const {
    Vector entries = matrix_.diagonal();
    halo_->collect(entries);
    return entries;
  }

 private:
  SparseMatrix matrix_;
  const Halo* halo_;
  mutable Vector room_;
};

/// A process has the rows that it owns. The halo is that of the columns.
class SparseCoupling final : public Coupling {
 public:
  SparseCoupling(SparseMatrix matrix, Index cols, const Halo& halo)
      : forth_(std::move(matrix)), back_(forth_.transposed(cols)), halo_(&halo) {}

  void apply(ConstSpan x, Span y) const override {
    forth_.multiply(with_ghosts(*halo_, x, room_), y);
  }
  void apply_transpose(ConstSpan y, Span x) const override {
    back_.multiply(y, x);
    halo_->collect(x);
  }
  Work work() const override { return 0.5 * (forth_.work() + back_.work()); }

 private:
  SparseMatrix forth_;
  SparseMatrix back_;
  const Halo* halo_;
  mutable Vector room_;
};

}  // namespace fdmstar
