#pragma once

#include "fdmstar/forms/field_gradient.hpp"
#include "fdmstar/forms/form.hpp"
#include "fdmstar/forms/point_geometry.hpp"
#include "fdmstar/forms/point_values.hpp"

namespace fdmstar {

/// The cell integrals of Poisson or elasticity on any geometry, by sum factorisation with tuned
/// kernels: O(p^(d+1)) per cell.
class QuadratureOperator final : public LinearOperator {
 public:
  explicit QuadratureOperator(const Discretisation& problem,
                              kernels::SweepPath path = kernels::SweepPath::fastest);

  Index size() const override { return space_->size(); }
  void apply(ConstSpan x, Span y) const override;
  Work work() const override;
  Description describe() const override;

  /// The cells' own matrices times a batch's tensors, in place. The workspace is in doubles.
  void apply_to_batch(Index batch, double* tensors, double* workspace) const;
  Index workspace_size() const { return gradient_.workspace_size(); }

  const PointGeometry& geometry() const { return geometry_; }

 private:
  const Space* space_;
  const Restriction* restriction_;
  Form form_;
  Rule rule_;
  FieldGradient gradient_;
  PointGeometry geometry_;
  PointValues mu_;
  PointValues lambda_;
  std::optional<PointValues> reaction_;
};

}  // namespace fdmstar
