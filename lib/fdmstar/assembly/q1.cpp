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
BufferOf<std::int32_t> free_vertices(const Space& space) {
  const Topology& topology = space.mesh().topology();
  const int components = space.element().component_count();
  BufferOf<std::int32_t> vertices(space.free_size() / components);
  parallel_each(std::ssize(topology.vertices()), 4096, [&](Index k) {
    const std::int32_t first = space.first_unknown(topology.vertices()[k], 0);
    if (first < space.free_size()) vertices[first / components] = topology.vertices()[k];
  });
  return vertices;
}

Buffer cell_matrices_of(const Space& space, const Form& form, Q1Rule accuracy) {
  const Mesh& mesh = space.mesh();
  const bool quick = form.cellwise() && (mesh.cartesian() || accuracy == Q1Rule::quick);
  const Rule rule =
      gauss_rule((mesh.cartesian() && quick ? 1 : mesh.list().geometry_degree) + (quick ? 1 : 2));
  const CellMatrices cell_matrices(mesh.dim(), form, rule);
  Buffer matrices(space.batches().count() * cell_matrices.doubles());
  PerThread<FormAtPoints> forms;
  for_each_plane(mesh, {rule, rule, rule}, positions_for(form),
                 [&](const BatchGeometry& geometry, Index batch, int plane) {
                   double* of_batch = &matrices[batch * cell_matrices.doubles()];
                   if (plane == 0) std::fill_n(of_batch, cell_matrices.doubles(), 0.0);
                   forms.local().evaluate(form, geometry);
                   cell_matrices.add_plane(geometry, forms.local(), plane, of_batch);
                 });
  return matrices;
}

template <int size>
SparseMatrix assemble_q1_rows(const Space& space, const Form& form, Q1Rule rule) {
  const BlockMatrix<size, size> blocks = assemble_q1_blocks<size>(space, form, rule);
  SparseMatrix result;
  std::vector<Index>& offsets = result.pattern.offsets;
  for (Index row = 0; row < blocks.rows() * size; ++row)
    offsets.push_back(offsets.back() + size * std::ssize(blocks.row(row / size)));
  offsets.resize(space.size() + 1, Index{offsets.back()});
  result.pattern.indices.resize(offsets.back());
  result.values.resize(offsets.back());
  blocks.for_each_chunk([&](Index first, Index end) {
    for (Index row = first * size, at = offsets[row]; row < end * size; ++row) {
      for (const auto& [column, block] : blocks.row(row / size)) {
        for (int c = 0; c < size; ++c, ++at) {
          result.pattern.indices[at] = column * size + c;
          result.values[at] = block[row % size * size + c];
        }
      }
    }
  });
  return result;
}

}  // namespace

// Each row is summed from the cells around its vertex.
template <int size>
BlockMatrix<size, size> assemble_q1_blocks(const Space& space, const Form& form, Q1Rule rule) {
  const Topology& topology = space.mesh().topology();
  const Buffer matrices = cell_matrices_of(space, form, rule);
  const BufferOf<std::int32_t> vertices = free_vertices(space);
  const auto lanes = static_cast<std::int32_t>(space.batches().lanes);
  const int corners = reference::corners(space.dim());
  const Index n = space.element().size();
  const auto sum_row = [&](Index row, auto& sum) {
    for (const auto& [cell, corner] : topology.star(vertices[row])) {
      if (cell >= space.mesh().cells()) continue;
      const double* matrix = &matrices[cell / lanes * n * n * lanes + cell % lanes];
      for (int other = 0; other < corners; ++other) {
        const std::int32_t first =
            space.first_unknown(topology.entity(cell, reference::corner_slot(other)), 0);
        if (first >= space.free_size()) continue;
        double* block = sum.at(first / size);
        for (int k = 0; k < size * size; ++k) {
          const Index i = k / size * corners + corner;
          const Index j = k % size * corners + other;
          block[k] += matrix[(std::max(i, j) * n + std::min(i, j)) * lanes];
        }
      }
    }
  };
  return {std::ssize(vertices), std::ssize(vertices), sum_row};
}

template BlockMatrix<1, 1> assemble_q1_blocks<1>(const Space&, const Form&, Q1Rule);
template BlockMatrix<2, 2> assemble_q1_blocks<2>(const Space&, const Form&, Q1Rule);
template BlockMatrix<3, 3> assemble_q1_blocks<3>(const Space&, const Form&, Q1Rule);

SparseMatrix assemble_q1(const Space& space, const Form& form, Q1Rule rule) {
  constexpr std::array by_components{assemble_q1_rows<1>, assemble_q1_rows<2>, assemble_q1_rows<3>};
  return by_components[space.element().component_count() - 1](space, form, rule);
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
