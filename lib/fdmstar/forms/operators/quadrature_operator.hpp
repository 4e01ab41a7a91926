#pragma once

#include "fdmstar/forms/geometry/point_geometry.hpp"
#include "fdmstar/forms/operators/field_gradient.hpp"
#include "fdmstar/forms/operators/point_values.hpp"
#include "fdmstar/forms/operators/robin_term.hpp"
#include "fdmstar/kernels/operators/boxes.hpp"

namespace fdmstar {

/// The cell integrals of Poisson or elasticity on any geometry, by sum factorisation with tuned
/// kernels: O(p^(d+1)) per cell. Poisson's batches of boxes take O(p^d) in the FDM basis.
class QuadratureOperator final : public InBothPrecisions<QuadratureOperator> {
 public:
  explicit QuadratureOperator(const Discretisation& problem,
                              kernels::SweepPath path = kernels::SweepPath::fastest);

  Index size() const override { return problem_.space.size(); }
  Description describe() const override;
  template <class T>
  void run(ConstSpanOf<T> x, SpanOf<T> y) const;
  template <class T>
  Work cost() const;

  /// Whether every batch takes the kernels for boxes. The next two need that.
  bool has_only_boxes() const {
    return geometry<double>().box_cells() == static_cast<double>(problem_.space.mesh().cells());
  }
  /// y_G = (A_GG - A_GI A_II^-1 A_IG) x_G, where G is all but the cells' interiors I.
  template <class T>
  void apply_condensed(ConstSpanOf<T> x, SpanOf<T> y) const;
  template <class T>
  Work condensed_cost() const;

  /// Makes the tables for a precision, if that has not been done. The next four need them.
  template <class T>
  void prepare() const;

  /// The cells' own matrices times a batch's tensors. Returns where the result is: in place, or in
  /// the workspace.
  template <class T>
  T* apply_to_batch(Index batch, T* tensors, T* workspace) const;
  template <class T = double>
  Index workspace_size() const {
    return gradient_.workspace_size<T>() + geometry<T>().plane_size() + robin_size<T>();
  }

  /// The same in place for the mixed form, with the pressures at the batch's points; see
  /// PointKernels::mixed.
  template <class T>
  void apply_with_pressure(Index batch, const T* divergence_scale, const PointValues& compliance,
                           T* tensors, T* pressures, T* workspace) const;

  template <class T>
  const PointGeometry<T>& geometry() const {
    return *geometries_.get<T>();
  }
  const FieldGradient& gradient() const { return gradient_; }

 private:
  template <class T>
  using OptionalGeometry = std::optional<PointGeometry<T>>;

  template <class T>
  const T* mass(Index batch) const {
    return reaction_ ? reaction_->plane<T>(batch, 0).first : nullptr;
  }

  template <class T>
  Index robin_size() const {
    return robin_ ? robin_->room_size<T>() : 0;
  }
  /// Adds the Robin term to what `in_cells` makes of the tensors, and returns where that is.
  template <class T, class InCells>
  T* with_robin(Index batch, T* tensors, T* workspace, InCells in_cells) const;
  template <class T>
  T* apply_in_cells(Index batch, T* tensors, T* workspace) const;

  Discretisation problem_;
  const Restriction* restriction_;
  FieldGradient gradient_;
  std::optional<kernels::BoxTables> boxes_;
  PerPrecision<kernels::BoxKernels> box_kernels_{};
  mutable PerPrecision<OptionalGeometry> geometries_;
  PointValues mu_;
  std::optional<PointValues> lambda_;
  std::optional<PointValues> reaction_;
  std::optional<RobinTerm> robin_;
};

}  // namespace fdmstar
