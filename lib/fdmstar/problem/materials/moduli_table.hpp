#pragma once

#include "fdmstar/forms/cell_values.hpp"
#include "fdmstar/problem/materials/constitutive_law.hpp"

namespace fdmstar {

/// A material's values at the Gauss points of each cell. With it, a solution has its flux without
/// calling the user's functions, which may have changed or gone.
class ModuliTable {
 public:
  /// Calls the coefficients at that many points per direction. Throws what they throw.
  ModuliTable(const Material& material, const Mesh& mesh, int points);

  /// At the points of a grid, with axis 0 running fastest. It interpolates by polynomials. Where
  /// those would oscillate, as at a jump inside the cell, it takes the nearest value.
  std::vector<Moduli> on_grid(Index cell, const ReferenceGrid& grid) const;

 private:
  ConstSpan values(Index cell, int modulus) const;
  bool is_smooth(ConstSpan samples, double size) const;

  int dim_;
  int moduli_;
  Rule rule_;
  /// From the values on a line to their highest Legendre coefficients.
  Matrix to_highest_modes_;
  /// By cell, modulus and point.
  Buffer values_;
};

}  // namespace fdmstar
