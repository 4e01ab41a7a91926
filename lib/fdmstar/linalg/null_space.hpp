#pragma once

#include <memory>

#include "fdmstar/base/aligned.hpp"
#include "fdmstar/linalg/linear_operator.hpp"
#include "fdmstar/linalg/vector_ops.hpp"

namespace fdmstar {

/// The constants of a singular problem: vectors n with A n = 0 and disjoint supports. Each comes
/// with its integrals m against the basis functions.
class NullSpace {
 public:
  void add(Vector n, Vector m) {
    scale(1 / dot(n, m), m, m);
    modes_.push_back({std::move(n), std::move(m)});
  }
  Index dimension() const { return std::ssize(modes_); }

  /// Takes a uniform source from b, so that n . b = 0. Returns the n . b of greatest size.
  double balance(Span b) const {
    double largest = 0;
    for (const auto& [n, m] : modes_) {
      const double net = dot(n, b);
      combine(-net, m, 1, b);
      if (std::abs(net) > std::abs(largest)) largest = net;
    }
    return largest;
  }

  /// Its transpose, which gives x zero mean.
  void centre(Span x) const {
    for (const auto& [n, m] : modes_) combine(-dot(m, x), n, 1, x);
  }

 private:
  struct Mode {
    Vector n;
    Vector m;
  };
  std::vector<Mode> modes_;
};

/// A preconditioner that keeps the iterates' means at zero.
class Centred final : public LinearOperator {
 public:
  Centred(std::shared_ptr<const LinearOperator> inner, const NullSpace& null_space)
      : inner_(std::move(inner)), null_space_(&null_space), balanced_(inner_->size()) {}

  Index size() const override { return inner_->size(); }
  void apply(ConstSpan r, Span x) const override {
    copy(r, balanced_);
    null_space_->balance(balanced_);
    inner_->apply(balanced_, x);
    null_space_->centre(x);
  }
  Work work() const override {
    return inner_->work() + vector_work(size(), 0, 2) +
           vector_work(size() * null_space_->dimension(), 8, 10);
  }
  Description describe() const override { return in_role("Constants projected out", *inner_); }

 private:
  std::shared_ptr<const LinearOperator> inner_;
  const NullSpace* null_space_;
  mutable Vector balanced_;
};

}  // namespace fdmstar
