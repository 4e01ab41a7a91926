#pragma once

#include "fdmstar/derham/cell_piece.hpp"
#include "fdmstar/derham/entity_stars.hpp"

namespace fdmstar {

/// How the stars of one kind of entity are solved.
struct PatchMethod {
  int centre_dim = 0;
  /// Otherwise the factors have no fill.
  bool exact = true;
  /// By the dimension of an entity: its unknowns are scaled by the root of this, before and after.
  std::array<double, 3> weights{1, 1, 1};
  bool single = false;
};

/// seen_from for every frame of a cell, on the shared coefficients of a piece.
class PieceFrames {
 public:
  PieceFrames(const Space& space, const CellPiece& piece);

  /// The global unknown of a piece's shared coefficient k.
  Unknown unknown(const StarCell& at, Index k) const {
    const Unknown own =
        tables_[order_of(at.frame) * reference::corners(space_->dim()) + at.frame.origin][k];
    const Unknown global = space_->unknown(at.cell, own.index);
    return {global.index, global.sign * own.sign};
  }
  /// Its place in axis_orders.
  Index order_of(const Frame& frame) const { return orders_[flatten(frame.axes, {3, 3, 3})]; }

 private:
  const Space* space_;
  std::array<Index, 27> orders_{};
  std::vector<std::vector<Unknown>> tables_;
};

/// The condensed matrix of a family's stars: its unknowns, its pattern, and its assembly from the
/// pieces of its cells.
class PatchMatrix {
 public:
  PatchMatrix(const Space& space, const CellPiece& piece, const PieceFrames& frames,
              const StarFamily& family, const PatchMethod& method);

  /// An unknown, as a shared coefficient of one of the star's pieces.
  struct Source {
    std::int32_t member;
    std::int32_t coefficient;
  };
  const std::vector<Source>& unknowns() const { return unknowns_; }
  /// Of the factor.
  const SparsePattern& pattern() const { return elimination_.lower; }
  double flops() const { return elimination_.flops; }

  /// values += that cell's part, from CellPiece::factorise.
  void add(Index member, const double* piece, double* values) const {
    kernels::add_terms(terms_[member], piece, values);
  }
  /// `work` has a vector for each unknown.
  void factorise(double* values, double* work) const;

 private:
  bool exact_;
  std::vector<Source> unknowns_;
  std::vector<std::vector<kernels::LaneTerm>> terms_;  // by member
  kernels::Elimination elimination_;
};

}  // namespace fdmstar
