#pragma once

#include "fdmstar/forms/coefficient.hpp"
#include "fdmstar/interval/quadrature.hpp"
#include "fdmstar/kernels/pointwise.hpp"
#include "fdmstar/linalg/vector.hpp"
#include "fdmstar/mesh/mesh.hpp"

namespace fdmstar {

/// A coefficient at the quadrature points, stored no more finely than it varies.
class PointValues {
 public:
  enum class Times { one, measure };

  PointValues(const Mesh& mesh, const Rule& rule, const Coefficient& coefficient,
              Times times = Times::one);

  /// Values that vary within cells go on through the planes that follow.
  kernels::Values plane(Index batch, int k) const {
    return {values_.data() + batch * batch_step_ + k * plane_step_, point_step_};
  }
  double bytes() const { return static_cast<double>(values_.size() * sizeof(double)); }

 private:
  Index batch_step_ = 0;
  Index plane_step_ = 0;
  Index point_step_ = 0;
  Buffer values_;
};

}  // namespace fdmstar
