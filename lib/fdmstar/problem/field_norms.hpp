#pragma once

#include "fdmstar/problem/materials/constitutive_law.hpp"
#include "fdmstar/problem/materials/materials.hpp"

namespace fdmstar {

/// The fields that users read from a solution. The stress counts as the flux.
enum OutputField { u_field, flux_field, pressure_field };
constexpr int output_fields = 3;

/// A number for each of them.
using ByField = std::array<double, output_fields>;

/// Root mean squares of those fields, with one value of the moduli in each cell.
class FieldNorms {
 public:
  /// `pressure` may be null. The arguments must outlive this.
  FieldNorms(const Material& material, const Materials& materials, const Space& space,
             const Space* pressure);

  /// On each of this process's cells. The pressure's unknowns follow those of the space.
  std::vector<ByField> by_cell(ConstSpan u) const;
  /// Over all processes, from the result of by_cell.
  std::vector<ByField> by_material(const std::vector<ByField>& of_cells) const;

  double mu(Index cell) const { return moduli_[cell][0]; }
  /// Of the whole mesh.
  double volume() const;

 private:
  const Materials* materials_;
  const Space* space_;
  const Space* pressure_;
  ConstitutiveLaw law_;
  std::vector<Moduli> moduli_;
  Rule rule_;
  /// By cell. They are found along with the first norms.
  mutable std::vector<double> volumes_;
};

}  // namespace fdmstar
