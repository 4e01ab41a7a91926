#include "fdmstar/operators/point_geometry.hpp"

#include <bit>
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

void write_inverses(const BatchGeometry& geometry, int dim, Index lanes, double* out,
                    double* roots) {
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

void PointGeometry::store_maps(const Mesh& mesh) {
  const int corners = reference::corners(mesh.dim());
  const Batches batches(mesh.cells());
  per_point_ = kernels::multilinear_size(mesh.dim());
  entries_.resize(start(batches.count(), 0) * per_point_);
  for (Index k = 0; k < batches.count() * lanes_; ++k) {
    const auto nodes = mesh.list().cell_nodes(batches.cell(k / lanes_, k % lanes_));
    double* out = &entries_[start(k / lanes_, 0) * per_point_ + k % lanes_];
    for (unsigned product = 1; product < nodes.size(); ++product) {
      for (int i = 0; i < mesh.dim(); ++i, out += lanes_) {
        double sum = 0;
        for (unsigned corner = 1; corner < nodes.size(); ++corner) {
          sum += (std::popcount(product & ~corner) % 2 == 0 ? 1 : -1) *
                 (nodes[corner][i] - nodes[0][i]);
        }
        *out = sum / corners;
      }
    }
  }
}

PointGeometry::PointGeometry(const Mesh& mesh, const Rule& rule, Kind kind)
    : kind_(kind), lanes_(kernels::lanes()) {
  if (kind == Kind::multilinear) {
    store_maps(mesh);
    return;
  }
  planes_ = mesh.dim() == 3 ? rule.size() : 1;
  plane_points_ = power(rule.size(), 2);
  per_point_ = kind == Kind::metric ? kernels::metric_size(mesh.dim()) : power(mesh.dim(), 2);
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
