#pragma once

#include <memory>

#include "fdmstar/linalg/linear_operator.hpp"
#include "fdmstar/linalg/vector.hpp"

/// The mixed problem. Its vectors hold the displacement, then the pressure.
namespace fdmstar {

/// [A B'; B -M], where M is the mass matrix over lambda. It is null for an infinite lambda.
class SaddlePoint final : public InBothPrecisions<SaddlePoint> {
 public:
  SaddlePoint(std::shared_ptr<const LinearOperator> a, std::shared_ptr<const Coupling> b,
              std::shared_ptr<const LinearOperator> mass, Index pressures);

  Index size() const override { return a_->size() + pressures_; }
  template <class T>
  void run(ConstSpanOf<T> x, SpanOf<T> y) const;
  template <class T>
  Work cost() const;
  Description describe() const override { return a_->describe(); }

 private:
  std::shared_ptr<const LinearOperator> a_;
  std::shared_ptr<const Coupling> b_;
  std::shared_ptr<const LinearOperator> mass_;
  Index pressures_;
  WorkVector term_;
};

/// The inverse of [P1 0; 0 P2], or, given B, of [P1 B'; 0 -P2]. It takes the blocks' inverses.
class BlockPreconditioner final : public InBothPrecisions<BlockPreconditioner> {
 public:
  BlockPreconditioner(std::shared_ptr<const LinearOperator> displacement,
                      std::shared_ptr<const LinearOperator> pressure,
                      std::shared_ptr<const Coupling> b = nullptr);

  Index size() const override { return displacement_->size() + pressure_->size(); }
  template <class T>
  void run(ConstSpanOf<T> r, SpanOf<T> x) const;
  template <class T>
  Work cost() const;
  Description describe() const override;

 private:
  std::shared_ptr<const LinearOperator> displacement_;
  std::shared_ptr<const LinearOperator> pressure_;
  std::shared_ptr<const Coupling> b_;
  WorkVector right_hand_side_;
};

}  // namespace fdmstar
