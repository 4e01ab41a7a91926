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
      : dim_(dim),
        corners_(reference::corners(dim)),
        components_(form.components(dim)),
        lanes_(kernels::lanes()) {
    for (const BlockEntry& entry : form.block(dim)) {
      if (entry.trial.component <= entry.test.component) block_.push_back(entry);
    }
    const Shape points = cube(rule.size(), dim);
    for (int point = 0; point < volume(points); ++point) {
      const Shape at = unflatten(point, points);
      for (int corner = 0; corner < corners_; ++corner) {
        Hat hat{1, {1, 1, 1}};
        for (int a = 0; a < dim; ++a) {
          const double sign = (corner >> a & 1) != 0 ? 1 : -1;
          const double factor = (1 + sign * rule.points[at[a]]) / 2;
          hat.value *= factor;
          for (int b = 0; b < dim; ++b) hat.reference_gradient[b] *= a == b ? sign / 2 : factor;
        }
        hats_.push_back(hat);
      }
    }
  }

  Index size() const { return Index{corners_} * components_; }
  Index doubles() const { return size() * size() * lanes_; }

  void add_plane(const BatchGeometry& geometry, const FormAtPoints& at, int plane,
                 double* matrices) const {
    for (Index point = 0; point < geometry.plane_points(); ++point) {
      const Jets hats = physical_hats(geometry, plane, point);
      // The entries of one pair of components follow each other.
      for (auto first = block_.begin(); first != block_.end();) {
        const auto last = std::find_if(first, block_.end(), [&](const BlockEntry& e) {
          return e.test.component != first->test.component ||
                 e.trial.component != first->trial.component;
        });
        add_pair(*first, hats, fluxes_of({first, last}, hats, at, point), matrices);
        first = last;
      }
    }
  }

 private:
  struct Hat {
    double value;
    Point reference_gradient;
  };
  using Lanes = std::array<double, kernels::max_lanes>;
  /// By corner: the value, then the derivative along each physical axis.
  using Jets = std::array<std::array<Lanes, 4>, 8>;

  Jets physical_hats(const BatchGeometry& geometry, int plane, Index point) const {
    const Hat* hats = &hats_[(plane * geometry.plane_points() + point) * corners_];
    Jets jets{};
    for (int corner = 0; corner < corners_; ++corner) {
      jets[corner][0].fill(hats[corner].value);
      for (int a = 0; a < dim_; ++a) {
        for (int i = 0; i < dim_; ++i) {
          const double* inverse = geometry.inverse(a, i) + point * lanes_;
          for (Index l = 0; l < lanes_; ++l)
            jets[corner][1 + i][l] += hats[corner].reference_gradient[a] * inverse[l];
        }
      }
    }
    return jets;
  }

  /// For each trial function, what multiplies the value and the derivatives of a test function.
  Jets fluxes_of(std::span<const BlockEntry> entries, const Jets& hats, const FormAtPoints& at,
                 Index point) const {
    Jets fluxes{};
    for (const BlockEntry& entry : entries) {
      Lanes weight{};
      for (int c = 0; c < form_coefficients; ++c) {
        const double* values = at.coefficient(c) + point * lanes_;
        if (entry.weights[c] != 0) {
          for (Index l = 0; l < lanes_; ++l) weight[l] += entry.weights[c] * values[l];
        }
      }
      for (int corner = 0; corner < corners_; ++corner) {
        Lanes& flux = fluxes[corner][1 + entry.test.axis];
        const Lanes& trial = hats[corner][1 + entry.trial.axis];
#pragma omp simd
        for (Index l = 0; l < kernels::max_lanes; ++l) flux[l] += weight[l] * trial[l];
      }
    }
    return fluxes;
  }

  void add_pair(const BlockEntry& pair, const Jets& hats, const Jets& fluxes,
                double* matrices) const {
    const bool diagonal = pair.test.component == pair.trial.component;
    for (int row = 0; row < corners_; ++row) {
      const auto& v = hats[row];
      double* entry = matrices + ((pair.test.component * corners_ + row) * size() +
                                  Index{pair.trial.component} * corners_) *
                                     lanes_;
      for (int col = 0; col < (diagonal ? row + 1 : corners_); ++col, entry += lanes_) {
        const auto& f = fluxes[col];
#pragma omp simd
        for (Index l = 0; l < lanes_; ++l)
          entry[l] += v[0][l] * f[0][l] + v[1][l] * f[1][l] + v[2][l] * f[2][l] + v[3][l] * f[3][l];
      }
    }
  }

  int dim_;
  int corners_;
  int components_;
  Index lanes_;
  std::vector<BlockEntry> block_;
  std::vector<Hat> hats_;  // by point and corner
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

/// Each row is summed from the cells around its vertex.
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
