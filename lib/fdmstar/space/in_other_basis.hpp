#pragma once

#include <memory>
#include "fdmstar/space/prolongation.hpp"

namespace fdmstar {

/// T M T', where M is a preconditioner on one space and T changes to the basis of another.
class InOtherBasis final : public LinearOperator {
 public:
  InOtherBasis(std::shared_ptr<const LinearOperator> inner, const Space& own, const Space& other)
      : inner_(std::move(inner)), change_(own, other), in_(own.size()), out_(own.size()) {}

  Index size() const override { return inner_->size(); }
  void apply(ConstSpan r, Span x) const override {
    change_.apply_transpose(r, in_);
    inner_->apply(in_, out_);
    change_.apply(out_, x);
  }
  Work work() const override { return inner_->work() + 2 * change_.work(); }
  Description describe() const override { return inner_->describe(); }

 private:
  std::shared_ptr<const LinearOperator> inner_;
  Prolongation change_;
  mutable Vector in_, out_;
};

}  // namespace fdmstar
