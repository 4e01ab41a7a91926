#pragma once

#include <cmath>

#include "fdmstar/errors.hpp"

namespace fdmstar {

/// A plane rotation.
struct Givens {
  double cosine = 1;
  double sine = 0;

  /// The rotation that takes (a, b) to (length, 0). Sets a to that length.
  static Givens annihilate(double& a, double b) {
    const double length = std::hypot(a, b);
    if (length == 0) throw SolverError("the Krylov method broke down: the operator is singular");
    const Givens rotation{a / length, b / length};
    a = length;
    return rotation;
  }

  void apply(double& a, double& b) const {
    const double rotated = cosine * a + sine * b;
    b = cosine * b - sine * a;
    a = rotated;
  }
};

}  // namespace fdmstar
