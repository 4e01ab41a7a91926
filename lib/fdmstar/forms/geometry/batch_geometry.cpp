#include "fdmstar/forms/geometry/batch_geometry.hpp"

#include <algorithm>
#include <cmath>

#include "fdmstar/interval/basis.hpp"
#include "fdmstar/mesh/validate.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {
namespace {

std::array<kernels::LineMatrix, 3> tables(const Basis& basis, ConstSpan points,
                                          BatchGeometry::Positions positions) {
  const double edge = positions == BatchGeometry::Positions::inside ? 1 - 1e-8 : 1;
  std::vector<double> moved;
  for (const double x : points) moved.push_back(std::clamp(x, -edge, edge));
  return {kernels::LineMatrix(basis.tabulate(points)),
          kernels::LineMatrix(basis.tabulate(points, 1)),
          kernels::LineMatrix(basis.tabulate(moved))};
}

/// Array a * dim + i of `jacobian` is dx_i / dxi_a, and becomes dxi_a / dx_i in `inverse`.
template <int dim>
void invert_all(Index size, const double* jacobian, double* inverse, double* determinant) {
#pragma omp simd
  for (Index k = 0; k < size; ++k) {
    const auto j = [&](int a, int i) { return jacobian[(a % dim * dim + i % dim) * size + k]; };
    const auto cofactor = [&](int a, int i) {
      if constexpr (dim == 2) return (a == i ? 1 : -1) * j(a + 1, i + 1);
      return j(a + 1, i + 1) * j(a + 2, i + 2) - j(a + 1, i + 2) * j(a + 2, i + 1);
    };
    double det = j(0, 0) * cofactor(0, 0) + j(0, 1) * cofactor(0, 1);
    if constexpr (dim == 3) det += j(0, 2) * cofactor(0, 2);
    const double reciprocal = 1 / det;
#pragma GCC unroll 9
    for (int e = 0; e < dim * dim; ++e)
      inverse[e * size + k] = cofactor(e / dim, e % dim) * reciprocal;
    determinant[k] = det;
  }
}

}  // namespace

TensorRule facet_rule(const Rule& rule, int axis) {
  std::array rules{rule, rule, rule};
  rules[axis] = lobatto_rule(2);
  return rules;
}

BatchGeometry::Needs::Needs(std::initializer_list<const Coefficient*> coefficients,
                            const Anisotropy& material)
    : Needs(material.cellwise() ? Positions::without : Positions::inside, material) {
  for (const Coefficient* coefficient : coefficients) {
    if (coefficient->arrays() != nullptr) {
      on_arrays.push_back(*coefficient);
    } else if (!coefficient->cellwise()) {
      positions = Positions::inside;
    }
  }
}

BatchGeometry::BatchGeometry(const Mesh& mesh, const TensorRule& rule, const Needs& needs)
    : mesh_(&mesh),
      batches_(mesh.cells()),
      dim_(mesh.dim()),
      anisotropy_(needs.anisotropy),
      node_shape_(cube(mesh.list().geometry_degree + 1, dim_)),
      plane_weights_(dim_ == 3 ? rule[2].weights : std::vector{1.0}) {
  const Positions positions = needs.positions;
  const Basis& basis = Basis::get(BasisKind::lobatto, mesh.list().geometry_degree);
  for (int a = 0; a < 2; ++a) in_plane_[a] = tables(basis, rule[a].points, positions);
  if (dim_ == 3) {
    for (int k = 0; k < planes(); ++k) {
      across_.push_back(tables(basis, std::array{rule[2].points[k]}, positions));
    }
  }
  for (const double y : rule[1].weights) {
    for (const double x : rule[0].weights) point_weights_.push_back(x * y);
  }
  nodes_.resize(batches_.lanes * dim_ * volume(node_shape_));
  layer_.resize(batches_.lanes * basis.size() * basis.size());
  rows_.resize(batches_.lanes * basis.size() * rule[0].size());
  jacobian_.resize(size() * dim_ * dim_);
  inverse_.resize(jacobian_.size());
  measure_.resize(size());
  if (positions != Positions::without) positions_.resize(size() * 3);
  if (!needs.on_arrays.empty() || anisotropy_.on_arrays()) tabulate(rule, needs);
}

void BatchGeometry::tabulate(const TensorRule& rule, const Needs& needs) {
  const Index count = batches_.count() * planes() * size();
  PointArrays x;
  BufferOf<std::int32_t> base_cells;
  const auto locate = [&] {
    if (x.size() > 0) return;
    x = PointArrays(count);
    base_cells.resize(count);
    PerThread by_thread(BatchGeometry(*mesh_, rule, Positions::inside));
    parallel_for(batches_.count(), [&](Index batch) {
      BatchGeometry& at = by_thread.local();
      at.load(batch);
      for (at.plane_ = 0; at.plane_ < planes(); ++at.plane_) {
        at.find_positions(at.plane_);
        for (int a = 0; a < 3; ++a)
          std::copy_n(&at.positions_[a * size()], size(), x.along(a) + at.table_offset());
      }
      std::int32_t* cells = &base_cells[batch * planes() * size()];
      for (Index k = 0; k < planes() * size(); ++k)
        cells[k] = k < batches_.lanes ? narrow(at.base_cell_at(k)) : cells[k - batches_.lanes];
    });
  };
  std::vector<double> points;
  for (const Rule& along : rule)
    points.insert(points.end(), along.points.begin(), along.points.end());
  for (const Coefficient& coefficient : needs.on_arrays) {
    Buffer& table = coefficient.arrays()->tables[{mesh_, points}];
    if (table.empty()) {
      locate();
      Buffer values(count);
      coefficient.evaluate(x, base_cells, values);
      table = std::move(values);
    }
    tables_.emplace_back(coefficient, &table);
  }
  if (!anisotropy_.on_arrays()) return;
  locate();
  std::vector<Tensor> factors(count);
  with_array_calls([&] {
    parallel_each(count, 4096,
                  [&](Index k) { factors[k] = anisotropy_.factor(x[k], base_cells[k]); });
  });
  factors_ = std::make_shared<const std::vector<Tensor>>(std::move(factors));
}

const double* BatchGeometry::tabulated(const Coefficient& coefficient) const {
  for (const auto& [known, table] : tables_) {
    if (known.arrays() == coefficient.arrays()) return table->data() + table_offset();
  }
  return nullptr;
}

void BatchGeometry::load(Index batch) {
  batch_ = batch;
  const Index count = volume(node_shape_);
  for (Index lane = 0; lane < batches_.lanes; ++lane) {
    // Relative to the cell's first node, so that a distant origin costs the Jacobian no digits.
    const auto nodes = mesh_->list().cell_nodes(batches_.cell(batch, lane));
    for (Index node = 0; node < count; ++node) {
      for (int i = 0; i < dim_; ++i) {
        nodes_[(i * count + node) * batches_.lanes + lane] = nodes[node][i] - nodes[0][i];
      }
    }
  }
  handedness_.fill(0);
}

void BatchGeometry::interpolate(int plane, int derivative_axis, double* out) {
  const auto pick = [&](const auto& matrices, int axis) -> const kernels::LineMatrix& {
    return matrices[derivative_axis < 0 ? 2 : (axis == derivative_axis ? 1 : 0)];
  };
  for (int i = 0; i < dim_; ++i) {
    const double* from = nodes_.data() + i * batches_.lanes * volume(node_shape_);
    Shape shape = node_shape_;
    if (dim_ == 3) {
      shape = kernels::contract(pick(across_[plane], 2), 2, shape, from, layer_.data());
      from = layer_.data();
    }
    shape = kernels::contract(pick(in_plane_[0], 0), 0, shape, from, rows_.data());
    kernels::contract(pick(in_plane_[1], 1), 1, shape, rows_.data(), out + i * size());
  }
}

void BatchGeometry::invert(int plane) {
  const Index lanes = batches_.lanes;
  (dim_ == 2 ? invert_all<2> : invert_all<3>)(size(), jacobian_.data(), inverse_.data(),
                                              measure_.data());
  for (Index lane = 0; lane < lanes; ++lane) {
    if (handedness_[lane] == 0) handedness_[lane] = measure_[lane] < 0 ? -1 : 1;
  }
  int invalid = 0;
  for (Index point = 0; point < plane_points(); ++point) {
    const double weight = point_weights_[point] * plane_weights_[plane];
    double* measure = measure_.data() + point * lanes;
#pragma omp simd reduction(| : invalid)
    for (Index lane = 0; lane < lanes; ++lane) {
      measure[lane] *= weight * handedness_[lane];
      invalid |= measure[lane] > 0 ? 0 : 1;
    }
  }
  if (invalid != 0) {
    for (Index k = 0; k < size(); ++k) {
      if (!(measure_[k] > 0)) throw_tangled(*mesh_, batches_.cell(batch_, k % lanes));
    }
  }
}

void BatchGeometry::evaluate(int plane) {
  plane_ = plane;
  for (int a = 0; a < dim_; ++a) interpolate(plane, a, jacobian_.data() + size() * a * dim_);
  invert(plane);
  if (!positions_.empty()) find_positions(plane);
  if (anisotropy_) apply_anisotropy();
}

void BatchGeometry::apply_anisotropy() {
  const Index distinct = anisotropy_.cellwise() ? batches_.lanes : size();
  for (Index first = 0; first < distinct; ++first) {
    const Tensor factor =
        factors_ ? (*factors_)[table_offset() + first]
                 : anisotropy_.factor(anisotropy_.cellwise() ? Point{} : position_at(first),
                                      base_cell_at(first));
    for (Index k = first; k < size(); k += distinct) {
      for (int a = 0; a < dim_; ++a) {
        double* row = &inverse_[Index{a} * dim_ * size() + k];
        const Point seen =
            transposed_times(factor, {row[0], row[size()], dim_ == 3 ? row[2 * size()] : 0});
        for (int i = 0; i < dim_; ++i) row[i * size()] = seen[i];
      }
    }
  }
}

void BatchGeometry::find_positions(int plane) {
  interpolate(plane, -1, positions_.data());
  for (Index lane = 0; lane < batches_.lanes; ++lane) {
    const Point& origin = mesh_->list().corner(batches_.cell(batch_, lane), 0);
    for (int i = 0; i < dim_; ++i) {
      for (Index k = lane; k < size(); k += batches_.lanes) positions_[i * size() + k] += origin[i];
    }
  }
}

void BatchGeometry::write_values(const Coefficient& coefficient, double* out) const {
  if (const double* table = tabulated(coefficient)) {
    std::copy_n(table, size(), out);
    return;
  }
  const Index distinct = coefficient.cellwise() ? batches_.lanes : size();
  for (Index k = 0; k < distinct; ++k) out[k] = value_at(coefficient, k);
  for (Index k = distinct; k < size(); k += distinct) std::copy_n(out, distinct, out + k);
}

void BatchGeometry::write_metric(int a, int b, double* out, Index stride) const {
  const Index lanes = batches_.lanes;
  const Index n = size();
  const double* row_a = inverse(a, 0);
  const double* row_b = inverse(b, 0);
  const Index last = (dim_ - 1) * n;
  const double third = dim_ == 3 ? 1 : 0;
  for (Index first = 0; first < n; first += lanes, out += stride) {
#pragma omp simd
    for (Index lane = 0; lane < lanes; ++lane) {
      const Index k = first + lane;
      out[lane] = measure_[k] * (row_a[k] * row_b[k] + row_a[n + k] * row_b[n + k] +
                                 third * row_a[last + k] * row_b[last + k]);
    }
  }
}

void for_each_plane(const Mesh& mesh, const TensorRule& rule, const BatchGeometry::Needs& needs,
                    const std::function<void(const BatchGeometry&, Index, int)>& visit) {
  PerThread by_thread(BatchGeometry(mesh, rule, needs));
  parallel_for(Batches(mesh.cells()).count(), [&](Index batch) {
    BatchGeometry& geometry = by_thread.local();
    geometry.load(batch);
    for (int plane = 0; plane < geometry.planes(); ++plane) {
      geometry.evaluate(plane);
      visit(geometry, batch, plane);
    }
  });
}

}  // namespace fdmstar
