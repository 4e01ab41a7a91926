#pragma once

#include "fdmstar/harness/case.hpp"

namespace fdmstar {

/// All that a preset may know of the mesh.
struct MeshTraits {
  /// After refinement.
  double cells;
  bool cartesian;
  int geometry_degree = 1;
};

/// Fills in the relaxation, the cycle, the smoothing and the coarse solver, where they are not
/// given, as the case's preset says. The case is complete and has its `dim`.
Case choose_solver(Case settings, const MeshTraits& mesh);

}  // namespace fdmstar
