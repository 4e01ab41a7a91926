#pragma once

#include "fdmstar/forms/form.hpp"
#include "fdmstar/forms/geometry/batch_geometry.hpp"

namespace fdmstar {

inline BatchGeometry::Needs needs_of(const Form& form) {
  return {{&form.mu, &form.lambda, &form.reaction}, form.anisotropy};
}

/// A form's coefficients times the measure, on the plane of points that a geometry holds.
class FormAtPoints {
 public:
  void evaluate(const Form& form, const BatchGeometry& geometry) {
    for (int c = 0; c < form_coefficients; ++c) {
      const Coefficient& coefficient = *form.coefficients()[c];
      Vector& values = values_[c];
      values.resize(geometry.size());
      if (coefficient.is(0)) continue;
      geometry.write_values(coefficient, values.data());
      for (Index k = 0; k < geometry.size(); ++k) values[k] *= geometry.measure()[k];
    }
  }

  /// One of Form::coefficients().
  const double* coefficient(int c) const { return values_[c].data(); }

  /// The C of an entry. The array is valid until the next call.
  const double* of(const BlockEntry& entry) {
    const auto& [first, second, third] = entry.weights;
    if (first == 1 && second == 0 && third == 0) return coefficient(0);
    combination_.resize(values_[0].size());
    for (std::size_t k = 0; k < combination_.size(); ++k)
      combination_[k] = first * values_[0][k] + second * values_[1][k] + third * values_[2][k];
    return combination_.data();
  }

 private:
  std::array<Vector, form_coefficients> values_;
  Vector combination_;
};

}  // namespace fdmstar
