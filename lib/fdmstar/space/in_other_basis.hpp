#pragma once

#include <memory>
#include "fdmstar/space/prolongation.hpp"

namespace fdmstar {

/// T M T', where M is a preconditioner on one space and T changes to the basis of another.
class InOtherBasis final : public InBothPrecisions<InOtherBasis> {
 public:
  InOtherBasis(std::shared_ptr<const LinearOperator> inner, const Space& own, const Space& other)
      : inner_(std::move(inner)), change_(own, other) {}

  Index size() const override { return inner_->size(); }
  template <class T>
  void run(ConstSpanOf<T> r, SpanOf<T> x) const {
    const std::span<T> in = in_.get<T>(size());
    const std::span<T> out = out_.get<T>(size());
    change_.apply_transpose(r, in);
    inner_->apply(in, out);
    change_.apply(out, x);
  }
  template <class T>
  Work cost() const {
    return inner_->work_in<T>() + 2 * change_.cost<T>();
  }
  Description describe() const override { return inner_->describe(); }

 private:
  std::shared_ptr<const LinearOperator> inner_;
  Prolongation change_;
  WorkVector in_, out_;
};

}  // namespace fdmstar
