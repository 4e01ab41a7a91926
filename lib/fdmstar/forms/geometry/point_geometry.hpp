#pragma once

#include "fdmstar/forms/form.hpp"
#include "fdmstar/kernels/operators/mapped_metric.hpp"
#include "fdmstar/mesh/cell_shape.hpp"

namespace fdmstar {

/// Whether loading the geometry at q points per direction is quicker than computing it from maps of
/// degree g, on this CPU and with this many threads. It is a model, so that runs repeat.
bool loading_is_quicker(Form::Kind kind, int dim, int g, int q);

/// The geometry of each batch of cells in the cheapest form that serves all its lanes, laid out for
/// the kernels. Lengths are in units of each cell's cell_size().
template <class T>
class PointGeometry {
 public:
  enum class Kind : std::uint8_t {
    box,  ///< the four vectors of kernels/operators/boxes.hpp, with the coefficients, in true units
    map,  ///< a map of that degree. For Poisson, degree 0 is the metric of affine cells
    stored,  ///< by point: the metric, or the inverses of a plane followed by its roots
  };
  struct Batch {
    Kind kind;
    std::uint8_t degree;
    Index first;
  };

  explicit PointGeometry(const Discretisation& problem);

  const Batch& batch(Index b) const { return batches_[b]; }
  const T* data(Index b) const { return entries_.data() + batches_[b].first; }
  kernels::RulePlane<T> rule_plane(int k) const {
    return {q_, k, points_.data<T>(), weights_.data<T>()};
  }
  /// Of a stored batch.
  const T* plane(Index b, int k) const { return data(b) + k * plane_size(); }

  /// For elasticity. Those of a map are written to `room`, which takes plane_size() scalars.
  kernels::Inverses<T> inverses(Index b, int k, T* room) const;
  Index plane_size() const { return Index{q_} * q_ * per_point_ * lanes_; }

  /// Over all cells: what it holds, and the flops of the metric's product or of the inverses.
  Work work() const { return {flops_, static_cast<double>(entries_.size() * sizeof(T))}; }
  double box_cells() const { return box_cells_; }
  /// The kinds that its batches have, for descriptions.
  std::string summary() const;

 private:
  void choose_kinds(const Discretisation& problem);
  void write_cell(const Discretisation& problem, Index cell, const Batch& batch, T* lane) const;
  void write_curved(const Mesh& mesh, Index cell, const Tensor& factor, T* lane) const;
  void write_stored(const Discretisation& problem);

  int dim_;
  int q_;
  Index lanes_;
  bool of_metric_;
  Index per_point_;
  Numbers points_, weights_;
  Matrix to_monomials_;
  std::vector<Batch> batches_;
  BufferOf<T> entries_;
  double flops_ = 0;
  double box_cells_ = 0;
};

}  // namespace fdmstar
