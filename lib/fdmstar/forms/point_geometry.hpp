#pragma once

#include "fdmstar/interval/quadrature.hpp"
#include "fdmstar/kernels/mapped_metric.hpp"
#include "fdmstar/linalg/vector.hpp"
#include "fdmstar/mesh/mesh.hpp"

namespace fdmstar {

/// Whether the metric of cells of degree g is quicker to compute at q points per direction than to
/// load.
constexpr bool computes_metric(int g, int q) {
  return g == 1 || (g <= kernels::max_mapped_degree && q >= g + 2);
}

/// Geometry at every quadrature point, laid out for kernels/pointwise.hpp.
class PointGeometry {
 public:
  enum class Kind {
    map,      ///< for Poisson: only the cells' maps, in plane 0
    metric,   ///< for Poisson where those cost more than the metric
    inverse,  ///< for elasticity and the divergence, with the roots of the measure
  };

  PointGeometry(const Mesh& mesh, const Rule& rule, Kind kind);

  Kind kind() const { return kind_; }
  Index plane_points() const { return plane_points_; }
  const double* plane(Index batch, int k) const {
    return entries_.data() + start(batch, k) * per_point_;
  }
  const double* roots(Index batch, int k) const { return roots_.data() + start(batch, k); }

  /// Without the roots.
  double bytes() const { return static_cast<double>(entries_.size() * sizeof(double)); }

 private:
  Index start(Index batch, int k) const { return (batch * planes_ + k) * plane_points_ * lanes_; }

  void store_maps(const Mesh& mesh);

  Kind kind_;
  Index lanes_;
  Index planes_ = 1;
  Index plane_points_ = 1;
  Index per_point_ = 0;
  Buffer entries_;
  Buffer roots_;
};

}  // namespace fdmstar
