#pragma once

#include <vector>

#include "fdmstar/problem/model.hpp"

namespace fdmstar {

/// The motion x -> translation + rotation x (x - centre). For Poisson it is a constant.
struct RigidMotion {
  Point translation = {};
  Point rotation = {};
  Point centre = {};

  Point operator()(const Point& x) const;
};

/// The constant, or the rigid motion, that best fits the boundary data of each connected part of
/// the mesh. It has no strain, so the solver works on u minus it. Otherwise data such as 300 K and
/// 301 K would fill the residual, and its rounding errors, with a term that carries no energy.
class Offset {
 public:
  /// Zero.
  Offset() = default;
  /// `degree` is that of the space, which holds rotations only if it holds the cells' maps.
  static Offset fitted(const Mesh& base, const Model& model, int degree) {
    return computed_with_array_calls([&] { return Offset(base, model, degree); });
  }

  /// The same constant on all cells.
  explicit Offset(const Point& level) : motions_{{level}} {}

  bool is_zero() const { return motions_.empty(); }
  Point operator()(const Point& x, Index base_cell) const {
    return motions_[part_of(base_cell)](x);
  }

  /// These data on the base mesh, minus the offset.
  std::vector<DirichletData> subtracted_from(const std::vector<DirichletData>& dirichlet) const;
  /// The same for H times a nonzero offset.
  std::vector<FacetData> times(const Robin& robin) const;
  /// What is left of the data is rounding if it is no larger than this.
  double rounding() const { return rounding_; }

  /// Writes the coefficients of a nonzero offset in a continuous space, but for the ghosts.
  void interpolate(const Space& space, Span offset) const;

 private:
  Offset(const Mesh& base, const Model& model, int degree);

  std::int32_t part_of(Index base_cell) const { return part_of_.empty() ? 0 : part_of_[base_cell]; }

  std::vector<RigidMotion> motions_;
  std::vector<std::int32_t> part_of_;
  double rounding_ = 0;
};

}  // namespace fdmstar
