#pragma once

#include "fdmstar/problem/model.hpp"

namespace fdmstar {

/// How firmly the reaction and the Robin term hold what the derivatives do not see: the constants,
/// the rigid motions, or the kernel of d.
struct Support {
  /// The longest side L of the mesh's bounding box.
  double length = 1;
  /// The factor by which a load on those modes is amplified, compared with other loads. It is
  /// k / (c L^2) for a uniform reaction, and 0 where Dirichlet conditions hold all such modes.
  double weakness = 0;
  /// For the mixed problem: L times the area of the walls that hold the normal displacement, over
  /// 2 d times the volume. It is 1 in a closed cube, and half the aspect ratio of a long 2D
  /// channel.
  double confinement = 0;

  /// Whether errors in the load matter more than in an ordinary problem.
  bool is_weak() const { return weakness > 10; }
};

/// From one point of each cell and Robin facet of the base mesh.
Support measure_support(const Statement& statement, const Mesh& base, const Model& model);

}  // namespace fdmstar
