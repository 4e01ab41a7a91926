#pragma once

#include <string>
#include <utility>

#include "fdmstar/linalg/linear_operator.hpp"
#include "fdmstar/linalg/vector.hpp"
#include "fdmstar/linalg/vector_ops.hpp"

namespace fdmstar {

/// Point-Jacobi: the inverse of a diagonal. Zero entries mark constrained unknowns and stay zero.
class InverseDiagonal final : public LinearOperator {
 public:
  explicit InverseDiagonal(Vector diagonal) : inverse_(std::move(diagonal)) {
    for (double& entry : inverse_) entry = entry == 0 ? 0 : 1 / entry;
  }

  Index size() const override { return std::ssize(inverse_); }
  void apply(ConstSpan x, Span y) const override { multiply(inverse_, x, y); }
  Work work() const override { return vector_work(size(), 1, 3); }
  Description describe() const override { return {"point-Jacobi"}; }

 private:
  Vector inverse_;
};

}  // namespace fdmstar
