#pragma once

#include <array>

#include "fdmstar/kernels/gradient.hpp"
#include "fdmstar/space/space.hpp"

namespace fdmstar {

/// The reference gradient of every component of a space whose factors all have one basis.
class FieldGradient {
 public:
  /// Which halves of the sum factorisation a pass runs.
  enum class Pass { evaluate, integrate, both };

  FieldGradient(const Space& space, ConstSpan points, kernels::SweepPath path)
      : element_(&space.element()),
        tables_(element_->components[0].basis(0), points),
        sweeps_(kernels::select_sweeps(tables_, path)) {}

  bool fixed_size() const { return sweeps_.fixed_size; }

  /// In doubles.
  Index workspace_size() const { return element_->component_count() * component_workspace(); }

  /// Calls at_plane(k, gradients) for each plane of points, with pointers as kernels/pointwise.hpp
  /// takes them. Evaluating reads the batch's `tensors` first; integrating overwrites them last.
  template <Pass pass, class AtPlane>
  void run(double* tensors, double* workspace, AtPlane at_plane) const {
    const int dim = element_->dim;
    const Index count = element_->component_count();
    const Index stride = Index{element_->components[0].size()} * kernels::lanes();
    const Index share = count > 1 ? component_workspace() : 0;
    const auto of = [&](Index c) {
      return kernels::Gradient(tables_, sweeps_, dim, workspace + c * share);
    };
    const std::array parts{of(0), of(1 % count), of(2 % count)};
    for (Index c = 0; c < count && pass != Pass::integrate; ++c)
      parts[c].evaluate(tensors + c * stride);
    for (int k = 0; k < parts[0].planes(); ++k) {
      std::array<double*, 9> gradients{};
      for (Index c = 0; c < count; ++c) {
        if (pass != Pass::integrate) parts[c].open_plane(k);
        parts[c].locate(k, &gradients[c * dim]);
      }
      at_plane(k, gradients.data());
      for (Index c = 0; c < count && pass != Pass::evaluate; ++c) parts[c].close_plane(k);
    }
    for (Index c = 0; c < count && pass != Pass::evaluate; ++c)
      parts[c].integrate(tensors + c * stride);
  }

  /// Of evaluating and integrating on one cell.
  double flops() const {
    return element_->component_count() *
           (kernels::gradient_flops(tables_, element_->dim) +
            kernels::gradient_transpose_flops(tables_, element_->dim));
  }

 private:
  Index component_workspace() const {
    return kernels::Gradient::workspace_size(tables_, element_->dim);
  }

  const Element* element_;
  kernels::SweepTables tables_;
  kernels::Sweeps sweeps_;
};

}  // namespace fdmstar
