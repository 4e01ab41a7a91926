#pragma once

#include "fdmstar/forms/form.hpp"
#include "fdmstar/mesh/mesh.hpp"

namespace fdmstar {

/// A coefficient that is constant on each cell of the whole base mesh, and has the jumps of the
/// given one between cells. Their quotient is then continuous, if any such quotient can be.
Coefficient jumps_between_cells(const Mesh& base, const Coefficient& coefficient);

/// The form with all its coefficients multiplied by steps / mu.
Form levelled_form(const Form& form, const Coefficient& steps);

}  // namespace fdmstar
