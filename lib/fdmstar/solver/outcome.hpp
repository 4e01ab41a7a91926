#pragma once

#include <optional>
#include <string>
#include <vector>
#include "fdmstar/linalg/krylov.hpp"

namespace fdmstar {

/// What a solve reached.
struct Outcome {
  /// Whether the solution can be trusted. If not, the messages say why.
  bool ok = false;
  std::vector<std::string> messages;
  /// Of all passes together. It has not converged if the monitor or the limit on iterations ended
  /// one.
  KrylovResult krylov;
  bool stopped_by_monitor = false;
  /// The largest relative error: in the energy norm, or of one field in one material.
  double error_estimate = 0;
  /// That field, if it is one.
  std::string worst_output;
  /// Its material, if rounding keeps it from the tolerance and another offset may help.
  std::optional<Index> material_to_level;
  /// The relative change of u that a finer quadrature of the loads may still make. It is measured
  /// only where the problem amplifies such errors.
  double effect_of_quadrature = 0;
  /// Of the recomputed residual, over that of the right-hand side: in the Euclidean norm of the FDM
  /// basis, and in the norm that the Krylov method watches.
  double relative_residual = 0;
  double watched_residual = 0;
  /// The work of the loads on the solution.
  double energy = 0;
  std::optional<double> l2_error;
  std::optional<double> h1_error;
  /// This process's, in the Krylov method.
  Traffic traffic;
};

}  // namespace fdmstar
