#pragma once

#include "fdmstar/forms/coefficient.hpp"
#include "fdmstar/interval/quadrature.hpp"
#include "fdmstar/mesh/frames.hpp"
#include "fdmstar/space/cell_derivative.hpp"

namespace fdmstar {

/// G1 = (b_i, s_j): the FDM basis s in the orthonormal basis b that has the same interior
/// functions. The sum of the two ends takes place 0, and their difference place p.
Matrix to_orthonormal(int degree);

/// The diagonal of a form's weighted mass matrix on each cell, in the orthonormal bases. It is by
/// cell and coefficient, and has the ghosts too.
Buffer orthonormal_diagonal(const Mesh& mesh, const Element& form, const Rule& rule,
                            const Coefficient& weight);

/// Brubeck and Farrell's sparse stand-in for a Riesz map. A cell's matrix is G' M_c G + d' G' M_k G
/// d, where G takes a form to the orthonormal bases. Keeping only the diagonals of the two M is
/// exact on boxes with constant coefficients, and always keeps the kernel of d.
class AuxiliaryOperator {
 public:
  /// The space has the FDM basis, and the diagonals are from orthonormal_diagonal. An empty `mass`
  /// is zero. If the cells are `boxes` with constant coefficients, equal ones are looked for.
  AuxiliaryOperator(const Space& space, Buffer mass, Buffer stiffness, bool boxes);

  const Space& space() const { return *space_; }
  const CellDerivative& derivative() const { return derivative_; }

  /// Multiplies each cell's c by `kept`, and adds `share` times k / h^2, where h is half its
  /// greatest length.
  void raise_mass(double kept, double share);
  /// By cell, the part of its mass that raise_mass added.
  const std::vector<double>& added_share() const { return added_share_; }

  /// The number of a cell's diagonal entries: those of M_c, then those of M_k.
  Index diagonal_size() const { return space_->element().size() + derivative_.range().size(); }
  /// Writes them in one lane of as many SIMD vectors. Axis a is then the cell's axis
  /// axis_orders()[order][a].
  void write_diagonal(Index cell, Index order, double* lane) const;

  /// Cells of one class have the same diagonals, to 8 digits.
  Index class_of(Index cell) const { return classes_.empty() ? cell : classes_[cell]; }
  bool has_classes() const { return !classes_.empty(); }

 private:
  void find_classes();

  const Space* space_;
  CellDerivative derivative_;
  Buffer mass_, stiffness_;
  std::vector<double> mass_factors_;
  std::vector<double> added_share_;
  std::vector<std::int32_t> classes_;
  /// By order: the cell's entry for each entry of M_c, and of M_k.
  std::vector<std::array<std::vector<std::int32_t>, 2>> sources_;
};

/// For each of a form's coefficients in a frame of the cell, the cell's own and the sign between
/// them.
std::vector<Unknown> seen_from(const Element& form, const Frame& frame);

}  // namespace fdmstar
