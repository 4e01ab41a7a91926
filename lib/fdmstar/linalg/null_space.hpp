#pragma once

#include <algorithm>
#include <cmath>
#include <memory>

#include "fdmstar/linalg/linear_operator.hpp"
#include "fdmstar/linalg/vector.hpp"
#include "fdmstar/linalg/vector_ops.hpp"

namespace fdmstar {

/// The constants of a singular problem: vectors n with A n = 0 and disjoint supports. Each comes
/// with its integrals m against the basis functions. Longer vectors have zeros in place of the
/// rest.
class NullSpace {
 public:
  explicit NullSpace(Communicator communicator) : communicator_(std::move(communicator)) {}

  void add(Vector n, Vector m) {
    scale(1 / dot(communicator_, n, m), m, m);
    modes_.push_back({RoundableVector(std::move(n)), RoundableVector(std::move(m))});
  }
  Index dimension() const { return std::ssize(modes_); }

  /// The sum n . b for one mode, and the sum of its terms' absolute values.
  struct Total {
    double net = 0;
    double gross = 0;
  };
  Total total(Index mode, ConstSpan b) const {
    const ConstSpan n = modes_[mode].n.get<double>();
    Total sums;
    for (std::size_t i = 0; i < std::min(n.size(), b.size()); ++i) {
      sums.net += n[i] * b[i];
      sums.gross += std::abs(n[i] * b[i]);
    }
    return {communicator_.sum(sums.net), communicator_.sum(sums.gross)};
  }

  /// Takes a uniform source from b, so that n . b = 0.
  template <class T = double>
  void balance(SpanOf<T> b) const {
    for (const Mode& mode : modes_) {
      const SpanOf<T> part = b.first(mode.n.size());
      axpby(-dot(communicator_, mode.n.get<T>(), part), mode.m.get<T>(), 1, part);
    }
  }

  /// Its transpose, which gives x zero mean.
  template <class T = double>
  void centre(SpanOf<T> x) const {
    for (const Mode& mode : modes_) {
      const SpanOf<T> part = x.first(mode.n.size());
      axpby(-dot(communicator_, mode.m.get<T>(), part), mode.n.get<T>(), 1, part);
    }
  }

 private:
  struct Mode {
    RoundableVector n;
    RoundableVector m;
  };
  Communicator communicator_;
  std::vector<Mode> modes_;
};

/// A preconditioner that keeps the iterates' means at zero.
class Centred final : public InBothPrecisions<Centred> {
 public:
  Centred(std::shared_ptr<const LinearOperator> inner, const NullSpace& null_space)
      : inner_(std::move(inner)), null_space_(&null_space) {}

  Index size() const override { return inner_->size(); }
  template <class T>
  void run(ConstSpanOf<T> r, SpanOf<T> x) const {
    const std::span<T> balanced = balanced_.get<T>(size());
    copy(r, balanced);
    null_space_->balance<T>(balanced);
    inner_->apply(balanced, x);
    null_space_->centre<T>(x);
  }
  template <class T>
  Work cost() const {
    return inner_->work_in<T>() + vector_work<T>(size(), 0, 2) +
           vector_work<T>(size() * null_space_->dimension(), 8, 10);
  }
  Description describe() const override { return in_role("Constants projected out", *inner_); }

 private:
  std::shared_ptr<const LinearOperator> inner_;
  const NullSpace* null_space_;
  WorkVector balanced_;
};

}  // namespace fdmstar
