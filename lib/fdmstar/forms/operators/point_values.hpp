#pragma once

#include "fdmstar/forms/coefficient.hpp"
#include "fdmstar/interval/quadrature.hpp"
#include "fdmstar/kernels/operators/pointwise.hpp"
#include "fdmstar/mesh/mesh.hpp"
#include "fdmstar/space/batch_data.hpp"

namespace fdmstar {

/// A coefficient at the quadrature points, stored no more finely than it varies.
class PointValues {
 public:
  /// Times the cell_size() to this power.
  PointValues(const Mesh& mesh, const Rule& rule, const Coefficient& coefficient, int size_power);
  /// Times w |det J|.
  PointValues(const Mesh& mesh, const Rule& rule, const Coefficient& coefficient);

  template <class T>
  void prepare() const {
    values_.prepare<T>();
  }

  /// Values that vary within cells go on through the planes that follow.
  template <class T = double>
  kernels::Values<T> plane(Index batch, int k) const {
    const Index step = plane_points_ > 0 ? kernels::lanes<T>() : 0;
    return {values_.of<T>(batch) + k * plane_points_ * step, step};
  }
  template <class T>
  double bytes() const {
    return values_.bytes<T>();
  }

 private:
  void tabulate(const Mesh& mesh, const Rule& rule, const Coefficient& coefficient,
                std::optional<int> size_power);

  Index plane_points_ = 0;  // 0 for one value per cell
  BatchData values_;
};

}  // namespace fdmstar
