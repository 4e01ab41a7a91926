#pragma once

#include "fdmstar/forms/cell_values.hpp"
#include "fdmstar/io/vtu.hpp"
#include "fdmstar/problem/materials/moduli_table.hpp"

namespace fdmstar {

/// A solution with its material, from which its flux or stress follows. Those jump between cells,
/// so a point that several cells hold gets their mean. Where the material has no valid value, they
/// are NaN.
class FluxField {
 public:
  /// The pressure's unknowns, if there are any, follow those of `space`. With a table, the
  /// material's coefficients are not called. `strained` is empty, or differs from u by a constant
  /// and has more accurate slopes.
  FluxField(const Material& material, const ModuliTable* table, const Space& space,
            const Space* pressure, ConstSpan u, ConstSpan strained = {})
      : material_(&material),
        table_(table),
        space_(&space),
        pressure_(pressure),
        u_(u),
        strained_(strained) {}

  /// The point must have passed require_inside. All processes call it.
  SolutionAtPoint at(const Point& x) const;

  /// The flux, or the stress and its von Mises norm, in the axes of the mesh's file.
  std::vector<PointArray> arrays(const OutputPoints& points) const;

 private:
  class OnGrid;

  const Material* material_;
  const ModuliTable* table_;
  const Space* space_;
  const Space* pressure_;
  ConstSpan u_;
  ConstSpan strained_;
};

}  // namespace fdmstar
