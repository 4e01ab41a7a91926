#pragma once

#include <string>
#include <utility>

#include "fdmstar/linalg/linear_operator.hpp"
#include "fdmstar/linalg/vector.hpp"
#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/parallel/vector_ranges.hpp"

namespace fdmstar {

/// Point-Jacobi: the inverse of a diagonal. Zero entries mark constrained unknowns and stay zero.
class InverseDiagonal final : public InBothPrecisions<InverseDiagonal> {
 public:
  explicit InverseDiagonal(Vector diagonal) : inverse_(inverted(std::move(diagonal))) {}

  Index size() const override { return inverse_.size(); }
  Description describe() const override { return {"point-Jacobi"}; }

  template <class T>
  void run(ConstSpanOf<T> x, SpanOf<T> y) const {
    multiply(inverse_.get<T>(), x, y);
  }
  template <class T>
  Work cost() const {
    return vector_work<T>(size(), 1, 3);
  }

 private:
  static Vector inverted(Vector entries) {
    vector_ranges(std::ssize(entries), [&](Index begin, Index end) {
      for (Index i = begin; i < end; ++i) entries[i] = entries[i] == 0 ? 0 : 1 / entries[i];
    });
    return entries;
  }

  RoundableVector inverse_;
};

}  // namespace fdmstar
