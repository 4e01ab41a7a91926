#pragma once

#include <array>
#include <functional>
#include <vector>

#include "fdmstar/forms/coefficient.hpp"
#include "fdmstar/forms/geometry/anisotropy.hpp"
#include "fdmstar/interval/quadrature.hpp"
#include "fdmstar/kernels/contract.hpp"
#include "fdmstar/linalg/vector.hpp"
#include "fdmstar/mesh/mesh.hpp"
#include "fdmstar/space/batches.hpp"

namespace fdmstar {

/// A tensor-product rule, with one 1D rule per axis.
using TensorRule = std::array<Rule, 3>;

/// The rule on the two facets normal to an axis: `rule` along the others, and the ends along it.
TensorRule facet_rule(const Rule& rule, int axis);

/// The maps of a batch of cells on one plane of a rule's points; in 2D that is all of them.
/// Arrays are indexed by point * lanes + lane.
class BatchGeometry {
 public:
  enum class Positions {
    without,
    with,
    /// Those on facets lie just inside the cell, so that a coefficient may jump between cells.
    inside,
  };

  struct Needs {
    Needs(Positions given, Anisotropy material = {})
        : positions(given), anisotropy(std::move(material)) {}
    /// For the values of these coefficients.
    Needs(std::initializer_list<const Coefficient*> coefficients, const Anisotropy& material);

    Positions positions;
    /// The physical axes of the inverses are those that it sees.
    Anisotropy anisotropy;
    /// Those that are evaluated beforehand, at all the points at once.
    std::vector<Coefficient> on_arrays;
  };

  BatchGeometry(const Mesh& mesh, const TensorRule& rule, const Needs& needs = Positions::without);

  int planes() const { return static_cast<int>(plane_weights_.size()); }
  Index plane_points() const { return std::ssize(point_weights_); }
  /// The length of each array.
  Index size() const { return plane_points() * batches_.lanes; }

  void load(Index batch);

  /// Fills the arrays. Throws InputError if a Jacobian vanishes or changes sign within a cell.
  void evaluate(int plane);

  /// The quadrature weight times |det J|.
  const double* measure() const { return measure_.data(); }
  /// The derivative of reference coordinate a along physical axis i.
  const double* inverse(int a, int i) const { return inverse_.data() + (a * dim_ + i) * size(); }
  /// All of those at one entry. In 2D the third row is the unit vector along z.
  Tensor gradients_at(Index k) const {
    Tensor rows{{{}, {}, {0, 0, 1}}};
    for (int a = 0; a < dim_; ++a) {
      for (int i = 0; i < dim_; ++i) rows[a][i] = inverse(a, i)[k];
    }
    return rows;
  }
  Point position_at(Index k) const {
    return {positions_[k], positions_[size() + k], positions_[2 * size() + k]};
  }
  Index cell_at(Index k) const { return batches_.cell(batch_, k % batches_.lanes); }
  Index base_cell_at(Index k) const { return mesh_->list().origin(cell_at(k)).cell; }
  /// The coefficient must be among the needs, unless those have the positions.
  double value_at(const Coefficient& coefficient, Index k) const {
    if (const double* table = tabulated(coefficient)) return table[k];
    return coefficient(coefficient.cellwise() ? Point{} : position_at(k), base_cell_at(k));
  }
  void write_values(const Coefficient& coefficient, double* out) const;

  /// Writes entry (a, b) of the metric w |det J| J^-1 J^-T, with `stride` doubles between points.
  void write_metric(int a, int b, double* out, Index stride) const;

 private:
  void interpolate(int plane, int derivative_axis, double* out);
  void invert(int plane);
  void find_positions(int plane);
  void apply_anisotropy();
  /// Calls the array functions among the needs.
  void tabulate(const TensorRule& rule, const Needs& needs);
  /// Where this plane starts in the tables, and a coefficient's values there if it has any.
  Index table_offset() const { return (batch_ * planes() + plane_) * size(); }
  const double* tabulated(const Coefficient& coefficient) const;

  const Mesh* mesh_;
  Batches batches_;
  int dim_;
  Anisotropy anisotropy_;
  Index batch_ = 0;
  int plane_ = 0;
  std::vector<std::pair<Coefficient, const Buffer*>> tables_;
  std::shared_ptr<const std::vector<Tensor>> factors_;
  Shape node_shape_;
  /// The geometry's basis along x and y, and on each plane along z: its values, its slopes, and its
  /// values for the positions.
  std::array<std::array<kernels::LineMatrix, 3>, 2> in_plane_;
  std::vector<std::array<kernels::LineMatrix, 3>> across_;
  std::vector<double> point_weights_;
  std::vector<double> plane_weights_;
  std::array<double, kernels::max_lanes> handedness_{};
  Vector nodes_, layer_, rows_, jacobian_, inverse_, measure_, positions_;
};

/// Calls visit(geometry, batch, plane) for all batches, in parallel, and for their planes in order.
void for_each_plane(const Mesh& mesh, const TensorRule& rule, const BatchGeometry::Needs& needs,
                    const std::function<void(const BatchGeometry&, Index, int)>& visit);

}  // namespace fdmstar
