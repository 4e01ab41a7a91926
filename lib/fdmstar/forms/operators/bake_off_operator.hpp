#pragma once

#include "fdmstar/forms/operators/field_gradient.hpp"
#include "fdmstar/interval/quadrature.hpp"

namespace fdmstar {

/// The operators of CEED's bake-off problems: the mass or the stiffness matrix, on each component
/// of the space. By their rules every cell counts as deformed, with its data stored at the points.
class BakeOffOperator final : public LinearOperator {
 public:
  enum class Kind { mass, stiffness };

  BakeOffOperator(const Space& space, Kind kind, const Rule& rule);

  Index size() const override { return space_->size(); }
  void apply(ConstSpan x, Span y) const override;
  Work work() const override;
  Description describe() const override { return {"sum factorisation, stored geometry"}; }

 private:
  void apply_mass(Index batch, double* tensors, double* workspace) const;
  void apply_stiffness(Index batch, double* tensors, double* workspace) const;
  const double* plane(Index batch, int k) const {
    return &data_[(batch * planes_ + k) * plane_size_];
  }

  const Space* space_;
  Kind kind_;
  kernels::SweepTables tables_;
  kernels::Sweeps<double> sweeps_;
  FieldGradient gradient_;
  Index planes_;
  Index plane_size_;
  Buffer data_;
};

}  // namespace fdmstar
