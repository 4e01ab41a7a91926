#include "fdmstar/forms/point_geometry.hpp"

#include <algorithm>
#include <cmath>

#include "fdmstar/forms/batch_geometry.hpp"
#include "fdmstar/kernels/pointwise.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {
namespace {

void write_metrics(const BatchGeometry& geometry, int dim, Index lanes, double* out) {
  for (int a = 0; a < dim; ++a) {
    for (int b = a; b < dim; ++b, out += lanes) {
      geometry.write_metric(a, b, out, kernels::metric_size(dim) * lanes);
    }
  }
}

/// Column j holds the coefficients of 1, x, x^2, ... in the Lagrange polynomial of points[j].
Matrix monomial_coefficients(const std::vector<double>& points) {
  const int n = narrow(std::ssize(points));
  Matrix result(n, n);
  for (int j = 0; j < n; ++j) {
    result(0, j) = 1;
    for (int other = 0; other < n; ++other) {
      if (other != j) {
        for (int i = n - 1; i >= 0; --i) {
          result(i, j) = ((i > 0 ? result(i - 1, j) : 0) - points[other] * result(i, j)) /
                         (points[j] - points[other]);
        }
      }
    }
  }
  return result;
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
  const CellList& list = mesh.list();
  const int dim = mesh.dim();
  const int n = list.geometry_degree + 1;
  const Batches batches(mesh.cells());
  const kernels::TensorProduct to_monomials(dim, monomial_coefficients(lobatto_rule(n).points));
  const Index size = list.nodes_per_cell() * lanes_;
  per_point_ = Index{dim} * list.nodes_per_cell();
  entries_.resize(start(batches.count(), 0) * per_point_);
  parallel_ranges(batches.count(), 16, [&](Index begin, Index end) {
    double* values = thread_scratch(2 * size + to_monomials.workspace_size());
    for (Index batch = begin; batch < end; ++batch) {
      for (int c = 0; c < dim; ++c) {
        for (Index lane = 0; lane < lanes_; ++lane) {
          const auto nodes = list.cell_nodes(batches.cell(batch, lane));
          for (Index k = 0; k < std::ssize(nodes); ++k)
            values[k * lanes_ + lane] = nodes[k][c] - nodes[0][c];
        }
        to_monomials.apply(values, values + size, values + 2 * size);
        for (int k = 0; k < list.nodes_per_cell(); ++k) {
          const auto [i, j, m] = unflatten(k, cube(n, dim));
          const Index entry = ((Index{m} * dim + c) * n + i) * n + j;
          std::copy_n(values + size + k * lanes_, lanes_,
                      &entries_[(batch * per_point_ + entry) * lanes_]);
        }
      }
    }
  });
}

PointGeometry::PointGeometry(const Mesh& mesh, const Rule& rule, Kind kind)
    : kind_(kind), lanes_(kernels::lanes()) {
  if (kind == Kind::map) {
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
