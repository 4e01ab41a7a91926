#include "fdmstar/assembly/q1.hpp"

#include <algorithm>
#include <numeric>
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

/// Adds a facet's mass matrix to the lower triangles of each component.
void add_robin(const RobinFacet& facet, const Rule& rule, int dim, Index components, Index lanes,
               double* matrix) {
  const int corners = reference::corners(dim);
  const int normal = facet.at.facet / 2;
  const auto hat = [&](int corner, int point) {
    double value = (corner >> normal & 1) == facet.at.facet % 2 ? 1 : 0;
    for (int a = 0; a < dim; ++a) {
      if (a == normal) continue;
      value *= (1 + ((corner >> a & 1) != 0 ? 1 : -1) * rule.points[point % rule.size()]) / 2;
      point /= rule.size();
    }
    return value;
  };
  for (int row = 0; row < corners; ++row) {
    for (int col = 0; col <= row; ++col) {
      double sum = 0;
      for (int k = 0; k < std::ssize(facet.weights); ++k)
        sum += facet.weights[k] * hat(row, k) * hat(col, k);
      for (Index c = 0; c < components; ++c)
        matrix[((c * corners + row) * components * corners + c * corners + col) * lanes] += sum;
    }
  }
}

Buffer cell_matrices_of(const Space& space, const Form& form, Q1Rule accuracy) {
  const Mesh& mesh = space.mesh();
  const bool quick = form.cellwise() && (mesh.cartesian() || accuracy == Q1Rule::quick);
  const Rule rule =
      gauss_rule((mesh.cartesian() && quick ? 1 : mesh.list().geometry_degree) + (quick ? 1 : 2));
  const CellMatrices cell_matrices(mesh.dim(), form, rule);
  Buffer matrices(space.batches().count() * cell_matrices.doubles());
  PerThread<FormAtPoints> forms;
  for_each_plane(mesh, {rule, rule, rule}, needs_of(form),
                 [&](const BatchGeometry& geometry, Index batch, int plane) {
                   double* of_batch = &matrices[batch * cell_matrices.doubles()];
                   if (plane == 0) std::fill_n(of_batch, cell_matrices.doubles(), 0.0);
                   forms.local().evaluate(form, geometry);
                   cell_matrices.add_plane(geometry, forms.local(), plane, of_batch);
                 });
  const Rule on_facets = gauss_rule(mesh.list().geometry_degree + 2);
  const Index lanes = space.batches().lanes;
  for (const RobinFacet& facet : form.robin.facets_of(mesh, on_facets)) {
    if (facet.at.cell >= mesh.cells()) break;
    add_robin(facet, on_facets, mesh.dim(), form.components(mesh.dim()), lanes,
              &matrices[facet.at.cell / lanes * cell_matrices.doubles() + facet.at.cell % lanes]);
  }
  return matrices;
}

template <int size>
SparseMatrix assemble_q1_rows(const Space& space, const Form& form, Q1Rule rule) {
  const Q1Nodes nodes(space);
  const BlockMatrix<size, size> blocks = assemble_q1_blocks<size>(nodes, form, rule);
  // Calls visit(row, column, value) for the free entries of a row of blocks, in order.
  const auto for_each_entry = [&](Index node, auto visit) {
    for (int i = 0; i < size; ++i) {
      const std::int32_t row = nodes.unknown(node, i);
      if (row < 0) continue;
      for (const auto& [other, block] : blocks.row(node)) {
        for (int j = 0; j < size; ++j) {
          if (const std::int32_t column = nodes.unknown(other, j); column >= 0)
            visit(row, column, block[i * size + j]);
        }
      }
    }
  };
  SparseMatrix result;
  std::vector<Index>& offsets = result.pattern.offsets;
  offsets.assign(space.size() + 1, 0);
  blocks.for_each_chunk([&](Index first, Index end) {
    for (Index node = first; node < end; ++node)
      for_each_entry(node, [&](Index row, Index, double) { ++offsets[row + 1]; });
  });
  std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
  result.pattern.indices.resize(offsets.back());
  result.values.resize(offsets.back());
  blocks.for_each_chunk([&](Index first, Index end) {
    Index at = -1;
    for (Index node = first; node < end; ++node) {
      for_each_entry(node, [&](Index row, std::int32_t column, double value) {
        if (at < 0) at = offsets[row];
        result.pattern.indices[at] = column;
        result.values[at++] = value;
      });
    }
  });
  return result;
}

}  // namespace

Q1Nodes::Q1Nodes(const Space& space)
    : space_(&space), components_(space.element().component_count()) {
  const auto all = space.mesh().topology().vertices();
  if (!space.is_partly_held()) {
    vertices_.resize(space.free_size() / components_);
    parallel_each(std::ssize(all), 4096, [&](Index k) {
      if (const Index node = node_at(all[k]); node >= 0) vertices_[node] = all[k];
    });
    return;
  }
  std::vector<std::int32_t> by_unknown(space.free_size(), -1);
  for (const std::int32_t vertex : all) {
    for (int c = 0; c < components_; ++c) {
      if (space.first_unknown(vertex, c) < space.free_size())
        by_unknown[space.first_unknown(vertex, c)] = vertex;
    }
  }
  std::ranges::unique_copy(by_unknown, std::back_inserter(vertices_));
  numbers_.assign(space.mesh().topology().entities(), -1);
  for (std::int32_t node = 0; node < size(); ++node) numbers_[vertices_[node]] = node;
}

// Each row is summed from the cells around its vertex.
template <int size>
BlockMatrix<size, size> assemble_q1_blocks(const Q1Nodes& nodes, const Form& form, Q1Rule rule) {
  const Space& space = nodes.space();
  const Topology& topology = space.mesh().topology();
  const Buffer matrices = cell_matrices_of(space, form, rule);
  const auto lanes = static_cast<std::int32_t>(space.batches().lanes);
  const int corners = reference::corners(space.dim());
  const Index n = space.element().size();
  const auto sum_row = [&](Index row, auto& sum) {
    for (const auto& [cell, corner] : topology.star(nodes.vertex(row))) {
      if (cell >= space.mesh().cells()) continue;
      const double* matrix = &matrices[cell / lanes * n * n * lanes + cell % lanes];
      for (int other = 0; other < corners; ++other) {
        const std::int32_t column =
            nodes.node_at(topology.entity(cell, reference::corner_slot(other)));
        if (column < 0) continue;
        double* block = sum.at(column);
        for (int k = 0; k < size * size; ++k) {
          const Index i = k / size * corners + corner;
          const Index j = k % size * corners + other;
          if (size > 1 && space.is_partly_held() && i != j &&
              std::min(nodes.unknown(row, k / size), nodes.unknown(column, k % size)) < 0)
            continue;
          block[k] += matrix[(std::max(i, j) * n + std::min(i, j)) * lanes];
        }
      }
    }
  };
  return {nodes.size(), nodes.size(), sum_row};
}

template BlockMatrix<1, 1> assemble_q1_blocks<1>(const Q1Nodes&, const Form&, Q1Rule);
template BlockMatrix<2, 2> assemble_q1_blocks<2>(const Q1Nodes&, const Form&, Q1Rule);
template BlockMatrix<3, 3> assemble_q1_blocks<3>(const Q1Nodes&, const Form&, Q1Rule);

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

SparseMatrix q1_embedding(const Space& coarse, const Space& fine) {
  const Component& scalar = fine.element().components[0];
  const Matrix hats = scalar.basis(0).expand(coarse.element().components[0].basis(0));
  const int corners = reference::corners(fine.dim());
  std::vector<bool> seen(fine.free_size());
  std::vector<SparseEntry> entries;
  std::vector<double> values;
  for (Index cell = 0; cell < fine.mesh().cells(); ++cell) {
    for (int local = 0; local < fine.element().size(); ++local) {
      const Unknown row = fine.unknown(cell, local);
      if (row.index >= fine.free_size() || seen[row.index]) continue;
      seen[row.index] = true;
      const Shape at = unflatten(local % scalar.size(), scalar.shape);
      for (int corner = 0; corner < corners; ++corner) {
        double value = row.sign;
        for (int a = 0; a < fine.dim(); ++a) value *= hats(at[a], corner >> a & 1);
        const std::int32_t column =
            coarse.unknown(cell, fine.component(local) * corners + corner).index;
        if (value == 0 || column >= coarse.free_size()) continue;
        entries.push_back({row.index, column});
        values.push_back(value);
      }
    }
  }
  return make_matrix(fine.size(), entries, values);
}

}  // namespace fdmstar
