#pragma once

#include <span>
#include "fdmstar/forms/form.hpp"
#include "fdmstar/mesh/mesh.hpp"
#include "fdmstar/mesh/quality.hpp"

namespace fdmstar {

/// The measured properties from which the fast preset chooses. They are the same on all processes.
struct Difficulty {
  /// The largest aspect ratio of a cell, and the one from which stars are merged.
  double stretch = 1;
  double merging_stretch = stretched_aspect_ratio;
  /// In degrees: what a tenth of the cells exceed. It is measured only on a stretched mesh in 3D.
  double shear = 0;
  /// For an elastic body: the width of its cells over its thickness between two free sides, in the
  /// most slender twentieth of the finest mesh.
  double slenderness = 0;
  /// The largest lambda / mu of the form.
  double lame_ratio = 0;
  /// The largest ratio of two values of the coefficient in one cell of the finest mesh, and the
  /// largest jump there.
  double variation = 1;
  double jump = 1;

  /// Measures the first five, on the whole base mesh. `shapes` are its cells as the material sees
  /// them, and `held` its sealed facets, sorted.
  void measure_shape(const Mesh& base, const CellList& shapes, int refine, const Form& form,
                     std::span<const CellFacet> held);
  /// Measures the others, from 3 samples along each axis of each cell.
  void measure_variation(const Mesh& finest, const Coefficient& coefficient);
};

/// The corners of each cell, in the coordinates in which the tensor is isotropic there. Empty if
/// there is no tensor.
std::optional<CellList> as_material_sees(const CellList& cells, const Anisotropy& anisotropy);

/// The largest lambda / mu at one point of each cell.
double largest_lame_ratio(const Mesh& base, const Form& form);

}  // namespace fdmstar
