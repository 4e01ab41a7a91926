#pragma once

#include <optional>

#include "fdmstar/forms/operators/point_values.hpp"
#include "fdmstar/kernels/operators/form_kernels.hpp"
#include "fdmstar/linalg/linear_operator.hpp"
#include "fdmstar/space/element.hpp"

namespace fdmstar {

/// The cells' mass matrices of a differential form, weighted by a coefficient.
class FormMass {
 public:
  enum class Method {
    boxes,     ///< exact 1D matrices, which are nearly diagonal: O(p^d)
    computed,  ///< sum factorisation, with the metric computed from trilinear maps
    stored,    ///< sum factorisation, with the metric and the coefficient stored at each point
  };

  /// The cheapest that serves.
  static Method method_for(const Mesh& mesh, const Element& form, const Rule& rule,
                           const Coefficient& weight);

  FormMass(const Mesh& mesh, const Element& form, const Rule& rule, const Coefficient& weight,
           Method method);

  /// Makes the tables for a precision. Call it outside any loop.
  template <class T>
  void prepare() const {
    geometry_.prepare<T>();
    if (weight_) weight_->prepare<T>();
  }

  /// In place on a batch's tensors.
  template <class T>
  void apply(Index batch, T* tensors, T* workspace) const;
  template <class T>
  Index workspace_size() const {
    return method_ == Method::boxes
               ? 0
               : (form_.component_count() * at_points() + stage_size()) * kernels::lanes<T>();
  }

  /// The metric and the coefficient on one plane of points, in place. The method is not `boxes`.
  template <class T>
  void weigh(Index batch, int plane, T* const* components) const;

  Method method() const { return method_; }
  /// On all cells.
  template <class T>
  Work work() const {
    return {flops_, geometry_.bytes<T>() + (weight_ ? weight_->bytes<T>() : 0)};
  }

 private:
  /// The way from one of the two bases to the points and back.
  struct Interpolation {
    Numbers forth, back;
    PerPrecision<kernels::LineSweeps> sweeps;
  };

  void store_boxes(const Mesh& mesh, const Coefficient& weight);
  void store_maps(const Mesh& mesh);
  void store_metric(const Mesh& mesh, const Rule& rule, const Coefficient& weight);
  double flops_per_cell() const;

  template <class T>
  void apply_on_boxes(Index batch, T* tensors) const;
  /// From a component's coefficients to its values, or back.
  template <bool back, class T>
  void sweep(const Component& component, T* coefficients, T* values, T* stage) const;

  int planes() const { return form_.dim == 3 ? q_ : 1; }
  /// It is odd, so that a column spreads over cache sets.
  Index plane_stride() const { return (Index{q_} * q_) | 1; }
  Index at_points() const { return planes() * plane_stride(); }
  /// As many planes are swept at once as stay in the first cache.
  Index planes_at_once() const { return std::max(1, 128 / (q_ * q_)); }
  Index stage_size() const { return planes_at_once() * q_ * q_; }

  Element form_;
  int q_;
  Method method_;
  Numbers points_, weights_;
  std::array<Interpolation, 2> by_continuity_;
  std::array<double, 2> end_masses_{};
  BatchData geometry_;
  std::optional<PointValues> weight_;  // if the metric is computed
  double flops_ = 0;
};

}  // namespace fdmstar
