#pragma once

#include <algorithm>
#include <array>
#include <functional>

#include "fdmstar/kernels/operators/gradient.hpp"
#include "fdmstar/kernels/operators/pointwise.hpp"
#include "fdmstar/space/space.hpp"

namespace fdmstar {

/// The reference gradient of every component of a space whose factors all have one basis.
class FieldGradient {
 public:
  /// Which halves of the sum factorisation a pass runs.
  enum class Pass { evaluate, integrate, both };
  /// When it only evaluates, the pointers from this one on are to each component's values.
  static constexpr int first_value = 9;

  FieldGradient(const Space& space, ConstSpan points, kernels::SweepPath path)
      : element_(&space.element()),
        tables_(element_->components[0].basis(0), points),
        sweeps_{kernels::select_sweeps<double>(tables_, path),
                kernels::select_sweeps<float>(tables_, path)} {}

  bool fixed_size() const { return sweeps_.of_doubles.fixed_size; }

  /// In scalars.
  template <class T = double>
  Index workspace_size() const {
    return element_->component_count() * component_workspace<T>() + plane_size<T>();
  }

  /// Calls at_plane(k, gradients) for each plane of points, with pointers as
  /// kernels/operators/pointwise.hpp takes them. Evaluating reads the batch's `tensors` first;
  /// integrating overwrites them last. `mass`, if given, weighs the values at the batch's points,
  /// for a term (mass v, u).
  template <Pass pass, class T, class AtPlane>
  void run(T* tensors, T* workspace, AtPlane at_plane,
           const std::type_identity_t<T>* mass = nullptr) const {
    const int dim = element_->dim;
    const Index count = element_->component_count();
    const Index stride = Index{element_->components[0].size()} * kernels::lanes<T>();
    const Index share = count > 1 ? component_workspace<T>() : 0;
    const auto of = [&](Index c) {
      return kernels::Gradient<T>(tables_, sweeps_.get<T>(), dim, workspace + c * share);
    };
    const std::array parts{of(0), of(1 % count), of(2 % count)};
    if (pass != Pass::integrate) {
      for (Index c = 0; c < count; ++c) parts[c].evaluate(tensors + c * stride);
    }
    for (int k = 0; k < parts[0].planes(); ++k) {
      std::array<T*, first_value + 3> gradients{};
      for (Index c = 0; c < count; ++c) {
        if (pass != Pass::integrate) parts[c].open_plane(k);
        parts[c].locate(k, &gradients[c * dim]);
        if (pass == Pass::evaluate) gradients[first_value + c] = parts[c].values(k);
      }
      at_plane(k, gradients.data());
      if (pass != Pass::evaluate) {
        for (Index c = 0; c < count; ++c) {
          if (mass == nullptr) {
            parts[c].close_plane(k);
          } else {
            close_with_mass(parts[c], k, mass + k * plane_size<T>(),
                            workspace + count * component_workspace<T>());
          }
        }
      }
    }
    if (pass != Pass::evaluate) {
      for (Index c = 0; c < count; ++c) parts[c].integrate(tensors + c * stride);
    }
  }

  /// Of evaluating and integrating on one cell.
  double flops() const {
    return element_->component_count() *
           (kernels::gradient_flops(tables_, element_->dim) +
            kernels::gradient_transpose_flops(tables_, element_->dim));
  }

 private:
  template <class T>
  Index plane_size() const {
    return Index{tables_.q} * tables_.q * kernels::lanes<T>();
  }
  template <class T>
  void close_with_mass(const kernels::Gradient<T>& part, int k, const T* mass, T* kept) const {
    T* values = part.values(k);
    kernels::point_kernels(element_->dim)
        .get<T>()
        .multiply(Index{tables_.q} * tables_.q, {mass, kernels::lanes<T>()}, values, kept);
    part.close_plane(k);
    std::transform(kept, kept + plane_size<T>(), values, values, std::plus());
  }
  template <class T>
  Index component_workspace() const {
    return kernels::Gradient<T>::workspace_size(tables_, element_->dim);
  }

  const Element* element_;
  kernels::SweepTables tables_;
  PerPrecision<kernels::Sweeps> sweeps_;
};

}  // namespace fdmstar
