#pragma once

#include <memory>
#include <string>

#include "fdmstar/linalg/linear_operator.hpp"
#include "fdmstar/linalg/vector.hpp"

namespace fdmstar {

/// What one level of a multigrid method is made of.
struct Level {
  std::shared_ptr<const LinearOperator> matrix;
  std::shared_ptr<const LinearOperator> relaxation;
  double damping;
  std::shared_ptr<const Coupling> prolongation;
  std::shared_ptr<const LinearOperator> coarse_solver;
};

/// V(1,1) from a zero guess: relax, correct on the coarse level, relax.
class VCycle final : public InBothPrecisions<VCycle> {
 public:
  /// The two names appear in the description.
  VCycle(Level level, std::string name, std::string coarse_name);

  Index size() const override { return level_.matrix->size(); }
  template <class T>
  void run(ConstSpanOf<T> b, SpanOf<T> x) const;
  template <class T>
  Work cost() const;
  Description describe() const override;

 private:
  Level level_;
  std::string name_;
  std::string coarse_name_;
  WorkVector residual_, correction_, coarse_b_, coarse_x_;
};

}  // namespace fdmstar
