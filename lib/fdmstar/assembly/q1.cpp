#include "fdmstar/assembly/q1.hpp"

#include <algorithm>
#include <utility>

#include "fdmstar/forms/form_at_points.hpp"
#include "fdmstar/mesh/refine.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {
namespace {

/// The cell matrices of a batch, by row, column and lane. Only the lower triangle is filled.
class CellMatrices {
 public:
  CellMatrices(int dim, const Form& form, const Rule& rule)
      : dim_(dim), corners_(reference::corners(dim)), form_(form), lanes_(kernels::lanes()) {
    const Shape points = cube(rule.size(), dim);
    for (int point = 0; point < volume(points); ++point) {
      const Shape at = unflatten(point, points);
      for (int corner = 0; corner < corners_; ++corner) {
        Point gradient{1, 1, 1};
        double value = 1;
        for (int a = 0; a < dim; ++a) {
          const double sign = (corner >> a & 1) != 0 ? 1 : -1;
          value *= (1 + sign * rule.points[at[a]]) / 2;
          for (int b = 0; b < dim; ++b)
            gradient[b] *= (a == b ? sign : 1 + sign * rule.points[at[a]]) / 2;
        }
        reference_gradients_.push_back(gradient);
        values_.push_back(value);
      }
    }
  }

  Index size() const { return Index{corners_} * form_.components(dim_); }
  Index doubles() const { return size() * size() * lanes_; }

  void add_plane(const BatchGeometry& geometry, const FormAtPoints& at, int plane,
                 double* matrices) const {
    for (Index point = 0; point < geometry.plane_points(); ++point) {
      Gradients gradients{};
      const Point* reference =
          &reference_gradients_[(plane * geometry.plane_points() + point) * corners_];
      for (int corner = 0; corner < corners_; ++corner) {
        for (int k = 0; k < dim_ * dim_; ++k) {
          const double* inverse = geometry.inverse(k / dim_, k % dim_) + point * lanes_;
          Lanes& sum = gradients[corner][k % dim_];
          for (Index l = 0; l < lanes_; ++l) sum[l] += reference[corner][k / dim_] * inverse[l];
        }
      }
      add_point(gradients, &at.mu[point * lanes_], &at.lambda[point * lanes_], matrices);
      if (!form_.reaction.is(0))
        add_mass(&values_[reference - reference_gradients_.data()], &at.reaction[point * lanes_],
                 matrices);
    }
  }

 private:
  using Lanes = std::array<double, kernels::max_lanes>;
  using Gradients = std::array<std::array<Lanes, 3>, 8>;  // by corner and physical axis

  void add_mass(const double* values, const double* reaction, double* matrices) const {
    for (Index row = 0; row < size(); ++row) {
      for (Index col = row - row % corners_; col <= row; ++col) {
        double* entry = matrices + (row * size() + col) * lanes_;
        for (Index l = 0; l < lanes_; ++l)
          entry[l] += values[row % corners_] * values[col % corners_] * reaction[l];
      }
    }
  }

  void add_point(const Gradients& gradients, const double* mu, const double* lambda,
                 double* matrices) const {
    const double coupled = form_.kind == Form::Kind::elasticity ? 1 : 0;
    for (Index row = 0; row < size(); ++row) {
      const auto& v = gradients[row & (corners_ - 1)];
      const Index i = row >> dim_;
      for (Index col = 0; col <= row; ++col) {
        const auto& u = gradients[col & (corners_ - 1)];
        const Index j = col >> dim_;
        const double laplace = i == j ? 1 : 0;
        double* entry = matrices + (row * size() + col) * lanes_;
#pragma omp simd
        for (Index l = 0; l < lanes_; ++l) {
          entry[l] +=
              mu[l] * (laplace * (v[0][l] * u[0][l] + v[1][l] * u[1][l] + v[2][l] * u[2][l]) +
                       coupled * v[j][l] * u[i][l]) +
              lambda[l] * v[i][l] * u[j][l];
        }
      }
    }
  }

  int dim_;
  int corners_;
  Form form_;
  Index lanes_;
  std::vector<Point> reference_gradients_;  // by point and corner
  std::vector<double> values_;
};

/// In the order of their unknowns.
std::vector<std::int32_t> free_vertices(const Space& space) {
  const Topology& topology = space.mesh().topology();
  const int components = space.element().component_count();
  std::vector<std::int32_t> vertices(space.free_size() / components);
  for (std::int32_t entity = 0; entity < topology.entities(); ++entity) {
    if (topology.entity_dim(entity) == 0 && space.first_unknown(entity, 0) < space.free_size())
      vertices[space.first_unknown(entity, 0) / components] = entity;
  }
  return vertices;
}

/// Each row is summed from the cells round its vertex.
SparseMatrix sum_rows(const Space& space, const Vector& cell_matrices) {
  const Topology& topology = space.mesh().topology();
  const Index lanes = space.batches().lanes;
  const Index n = space.element().size();
  std::vector<std::int32_t> unknowns(space.mesh().cells() * n);
  for (Index k = 0; k < std::ssize(unknowns); ++k)
    unknowns[k] = space.unknown(k / n, narrow(k % n)).index;
  SparseMatrix result;
  auto& columns = result.pattern.indices;
  columns.reserve(space.free_size() * reference::slots(space.dim()) *
                  space.element().component_count());
  result.values.reserve(columns.capacity());
  std::vector<double> sums(space.size());
  std::vector<Index> last_row(space.size(), -1);
  for (const std::int32_t vertex : free_vertices(space)) {
    for (const Component& component : space.element().components) {
      for (const auto& [cell, corner] : topology.star(vertex)) {
        if (cell >= space.mesh().cells()) continue;
        const double* matrix = &cell_matrices[cell / lanes * n * n * lanes + cell % lanes];
        for (Index i = component.offset + corner, j = 0; j < n; ++j) {
          const std::int32_t column = unknowns[cell * n + j];
          if (column >= space.free_size()) continue;
          if (std::exchange(last_row[column], result.rows()) != result.rows())
            columns.push_back(column);
          sums[column] += matrix[(std::max(i, j) * n + std::min(i, j)) * lanes];
        }
      }
      std::sort(columns.begin() + result.pattern.offsets.back(), columns.end());
      result.pattern.offsets.push_back(std::ssize(columns));
      for (const Index column : result.pattern.line(result.rows() - 1))
        result.values.push_back(std::exchange(sums[column], 0));
    }
  }
  result.pattern.offsets.resize(space.size() + 1, std::ssize(columns));
  return result;
}

}  // namespace

SparseMatrix assemble_q1(const Space& space, const Form& form) {
  const Mesh& mesh = space.mesh();
  const Batches& batches = space.batches();
  const Rule rule =
      gauss_rule(mesh.cartesian() && form.cellwise() ? 2 : mesh.list().geometry_degree + 2);
  const CellMatrices cell_matrices(mesh.dim(), form, rule);
  Vector matrices(batches.count() * cell_matrices.doubles());
  PerThread<FormAtPoints> forms;
  for_each_plane(mesh, {rule, rule, rule}, positions_for(form),
                 [&](const BatchGeometry& geometry, Index batch, int plane) {
                   forms.local().evaluate(form, geometry);
                   cell_matrices.add_plane(geometry, forms.local(), plane,
                                           &matrices[batch * cell_matrices.doubles()]);
                 });

  return sum_rows(space, matrices);
}

SparseMatrix q1_refinement(const Space& coarse, const Space& fine) {
  const int dim = fine.dim();
  const int corners = reference::corners(dim);
  std::vector<SparseEntry> entries;
  std::vector<double> values;
  std::vector<bool> done(fine.free_size());
  for (Index cell = 0; cell < fine.mesh().cells(); ++cell) {
    const int child = static_cast<int>(cell % corners);
    for (int local = 0; local < fine.element().size(); ++local) {
      const std::int32_t row = fine.unknown(cell, local).index;
      if (row >= fine.owned_size() || done[row]) continue;
      done[row] = true;
      // The vertex is the centre of the parent's entity that runs along these axes.
      const int along = child ^ (local % corners);
      const double weight = 1.0 / (1 << reference::slot_dim(parent_slot(child, local % corners)));
      for (int corner = 0; corner < corners; ++corner) {
        if (((corner ^ child) & ~along) != 0) continue;
        const std::int32_t col =
            coarse.unknown(cell / corners, local / corners * corners + corner).index;
        if (col >= coarse.free_size()) continue;
        entries.push_back({row, col});
        values.push_back(weight);
      }
    }
  }
  return make_matrix(fine.size(), entries, values);
}

}  // namespace fdmstar
