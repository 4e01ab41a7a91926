#pragma once

#include "fdmstar/forms/form.hpp"
#include "fdmstar/problem.hpp"
#include "fdmstar/problem/statement.hpp"

namespace fdmstar {

/// The coefficients of a problem, on the cells of a base mesh.
struct Material {
  /// For the mixed problem, that of its displacement block.
  Form form;
  /// For the mixed problem, 1 / lambda.
  Coefficient compliance = 0;
  /// Lambda then stands for 2 mu lambda / (2 mu + lambda).
  bool plane_stress = false;
};

/// Its form has no Robin term. Throws InputError.
Material make_material(const Statement& statement, const Mesh& base, const Problem& problem);

}  // namespace fdmstar
