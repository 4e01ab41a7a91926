#pragma once

#include "fdmstar/forms/batch_geometry.hpp"
#include "fdmstar/forms/form.hpp"

namespace fdmstar {

inline BatchGeometry::Positions positions_for(const Form& form) {
  return form.cellwise() ? BatchGeometry::Positions::without : BatchGeometry::Positions::inside;
}

/// A form's coefficients times the measure, on the plane of points that a geometry holds.
struct FormAtPoints {
  void evaluate(const Form& form, const BatchGeometry& geometry) {
    for (const auto& [coefficient, values] :
         {std::pair{&form.mu, &mu}, {&form.lambda, &lambda}, {&form.reaction, &reaction}}) {
      values->resize(geometry.size());
      if (coefficient->is(0)) continue;
      geometry.write_values(*coefficient, values->data());
      for (Index k = 0; k < geometry.size(); ++k) (*values)[k] *= geometry.measure()[k];
    }
  }

  Vector mu, lambda, reaction;
};

}  // namespace fdmstar
