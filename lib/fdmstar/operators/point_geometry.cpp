#include "fdmstar/operators/point_geometry.hpp"

#include <cmath>

#include "fdmstar/kernels/pointwise.hpp"
#include "fdmstar/space/batch_geometry.hpp"

namespace fdmstar {
namespace {

void write_metrics(const BatchGeometry& geometry, int dim, Index lanes, double* out) {
  for (int a = 0; a < dim; ++a) {
    for (int b = a; b < dim; ++b, out += lanes) {
      geometry.write_metric(a, b, out, kernels::metric_size(dim) * lanes);
    }
  }
}

void write_inverses(const BatchGeometry& geometry, int dim, Index lanes, double* out, double* roots) {
  for (Index k = 0; k < geometry.size(); ++k) roots[k] = std::sqrt(geometry.measure()[k]);
  for (Index first = 0; first < geometry.size(); first += lanes) {
    for (int entry = 0; entry < dim * dim; ++entry, out += lanes) {
      const double* inverse = geometry.inverse(entry / dim, entry % dim) + first;
#pragma omp simd
      for (Index lane = 0; lane < lanes; ++lane) out[lane] = roots[first + lane] * inverse[lane];
    }
  }
}

}  // namespace

PointGeometry::PointGeometry(const Mesh& mesh, const Rule& rule, Kind kind)
    : lanes_(kernels::lanes()),
      planes_(mesh.dim() == 3 ? rule.size() : 1),
      plane_points_(power(rule.size(), 2)),
      per_point_(kind == Kind::metric ? kernels::metric_size(mesh.dim()) : power(mesh.dim(), 2)) {
  const Index values = start(Batches(mesh.cells()).count(), 0);
  entries_.resize(values * per_point_);
  if (kind == Kind::inverse) roots_.resize(values);
  const auto write = [&](const BatchGeometry& geometry, Index batch, int k) {
    double* out = entries_.data() + start(batch, k) * per_point_;
    if (kind == Kind::metric) {
      write_metrics(geometry, mesh.dim(), lanes_, out);
    } else {
      write_inverses(geometry, mesh.dim(), lanes_, out, roots_.data() + start(batch, k));
    }
  };
  for_each_plane(mesh, {rule, rule, rule}, BatchGeometry::Positions::without, write);
}

}  // namespace fdmstar
