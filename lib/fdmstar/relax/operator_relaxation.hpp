#pragma once

#include <memory>
#include <string>
#include <utility>

#include "fdmstar/relax/relaxation.hpp"

namespace fdmstar {

/// Makes a relaxation of any operator.
class OperatorRelaxation final : public InBothPrecisions<OperatorRelaxation, Relaxation> {
 public:
  OperatorRelaxation(std::string label, std::unique_ptr<LinearOperator> inner, double factor_bytes)
      : label_(std::move(label)), inner_(std::move(inner)), factor_bytes_(factor_bytes) {}

  Index size() const override { return inner_->size(); }
  template <class T>
  void run(ConstSpanOf<T> r, SpanOf<T> x) const {
    inner_->apply(r, x);
  }
  template <class T>
  Work cost() const {
    return inner_->work_in<T>();
  }
  Description describe() const override { return {label_}; }
  double factor_bytes() const override { return factor_bytes_; }

 private:
  std::string label_;
  std::unique_ptr<LinearOperator> inner_;
  double factor_bytes_;
};

}  // namespace fdmstar
