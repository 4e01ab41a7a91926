#include <Eigen/Core>
#include <Eigen/LU>
#include <cstdlib>

#include <numeric>
#include "fdmstar/assembly/global_matrices.hpp"
#include "fdmstar/mesh/cell_map.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {
namespace {

/// A cell's matrix, by node, offset to the other node (one base-3 digit an axis) and components.
template <int dim>
class CellStencils {
 public:
  CellStencils(const Form& form, std::span<const BlockEntry> block, int degree, Index base_cell)
      : form_(form),
        block_(block),
        base_cell_(base_cell),
        components_(form.components(dim)),
        shape_(cube(degree + 1, dim)),
        values_(Index{volume(shape_)} * reference::slots(dim) * components_ * components_) {}

  double& at(Index node, Index offset, Index i, Index j) {
    return values_[((node * reference::slots(dim) + offset) * components_ + i) * components_ + j];
  }

  /// At a vertex of an element, only its own function and its dim neighbours' have a gradient.
  void add_vertex(const std::vector<Point>& positions, int node, int directions) {
    const Shape here = unflatten(node, shape_);
    std::array<int, dim + 1> nodes{node};
    std::array<int, dim + 1> shifts{};
    Eigen::Matrix<double, dim, dim> edges;
    for (int a = 0; a < dim; ++a) {
      const int step = (directions >> a & 1) != 0 ? 1 : -1;
      if (here[a] + step < 0 || here[a] + step >= shape_[a]) return;
      nodes[a + 1] = node + step * power(shape_[0], a);
      shifts[a + 1] = step * power(3, a);
      for (int i = 0; i < dim; ++i) edges(i, a) = positions[nodes[a + 1]][i] - positions[node][i];
    }
    const double weight = std::abs(edges.determinant()) / reference::corners(dim);
    // The coefficients come from inside the element, because they may jump at its vertices.
    Point inside = positions[node];
    for (int i = 0; i < dim; ++i) inside[i] += edges.row(i).sum() / 4;
    std::array<double, form_coefficients> values{};
    for (int c = 0; c < form_coefficients; ++c)
      values[c] = weight * (*form_.coefficients()[c])(inside, base_cell_);

    // Each row has a function's value, then its gradient.
    Eigen::Matrix<double, dim + 1, dim + 1> jets =
        Eigen::Matrix<double, dim + 1, dim + 1>::Identity();
    jets.template bottomRightCorner<dim, dim>() = edges.inverse();
    jets.template topRightCorner<1, dim>() =
        -jets.template bottomRightCorner<dim, dim>().colwise().sum();
    if (form_.anisotropy) {
      const Tensor factor = form_.anisotropy.factor(inside, base_cell_);
      for (int v = 0; v <= dim; ++v) {
        const Point seen =
            transposed_times(factor, {jets(v, 1), jets(v, 2), dim == 3 ? jets(v, dim) : 0});
        for (int i = 0; i < dim; ++i) jets(v, 1 + i) = seen[i];
      }
    }
    for (auto entry = block_.begin(); entry != block_.end();) {
      const int i = entry->test.component;
      const int j = entry->trial.component;
      Eigen::Matrix<double, dim + 1, dim + 1> pair =
          Eigen::Matrix<double, dim + 1, dim + 1>::Zero();
      for (; entry != block_.end() && entry->test.component == i && entry->trial.component == j;
           ++entry) {
        const double c =
            std::inner_product(values.begin(), values.end(), entry->weights.begin(), 0.0);
        pair.noalias() +=
            c * jets.col(1 + entry->test.axis) * jets.col(1 + entry->trial.axis).transpose();
      }
      for (int v = 0; v <= dim; ++v) {
        for (int u = 0; u <= dim; ++u)
          at(nodes[v], reference::interior_slot(dim) + shifts[u] - shifts[v], i, j) += pair(v, u);
      }
    }
  }

  /// Lumped at the nodes.
  void add_robin(const RobinFacet& facet) {
    const std::vector<int> nodes = locals_in_closure(shape_, dim, as_entity(dim, facet.at).slot);
    for (std::size_t k = 0; k < nodes.size(); ++k) {
      for (int c = 0; c < components_; ++c)
        at(nodes[k], reference::interior_slot(dim), c, c) += facet.weights[k];
    }
  }

 private:
  const Form& form_;
  std::span<const BlockEntry> block_;
  Index base_cell_;
  int components_;
  Shape shape_;
  std::vector<double> values_;
};

/// An entry that every cell's matrix has.
struct Coupled {
  int node, offset, other, i, j;
};

/// Along how many axes two nodes may differ and still couple components i and j.
int reach(bool aligned, std::span<const BlockEntry> block, int i, int j) {
  int axes = -1;
  for (const BlockEntry& entry : block) {
    if (entry.test.component != i || entry.trial.component != j) continue;
    axes = std::max(axes, aligned && entry.test.axis == entry.trial.axis ? 1 : 2);
  }
  return axes;
}

std::vector<Coupled> cell_pattern(const Space& space, bool aligned,
                                  std::span<const BlockEntry> block) {
  const int dim = space.dim();
  const int components = space.element().component_count();
  const Shape& shape = space.element().components[0].shape;
  std::vector<Coupled> pattern;
  for (int node = 0; node < volume(shape); ++node) {
    for (int offset = 0; offset < reference::slots(dim); ++offset) {
      Shape other = unflatten(node, shape);
      bool inside = true;
      for (int a = 0; a < dim; ++a) {
        other[a] += reference::digits(offset)[a] - 1;
        inside &= other[a] >= 0 && other[a] < shape[a];
      }
      const int moved = dim - reference::slot_dim(offset);
      if (inside) {
        for (int k = 0; k < components * components; ++k) {
          if (moved <= reach(aligned, block, k / components, k % components))
            pattern.push_back(
                {node, offset, flatten(other, shape), k / components, k % components});
        }
      }
    }
  }
  return pattern;
}

template <int dim>
SparseMatrix assemble(const Space& space, const Form& form, MemoryBudget& budget) {
  const CellList& list = space.mesh().list();
  const int degree = space.element().degree();
  const int nodes = space.element().components[0].size();
  const Matrix table = Basis::get(BasisKind::lobatto, list.geometry_degree)
                           .tabulate(lobatto_rule(degree + 1).points);
  const std::vector<BlockEntry> block = form.block(dim);
  const std::vector<Coupled> pattern =
      cell_pattern(space, space.mesh().cartesian() && form.anisotropy.diagonal(), block);
  const std::vector<RobinFacet> robin =
      form.robin.facets_of(space.mesh(), lobatto_rule(degree + 1));
  const Index count = space.mesh().cells() * std::ssize(pattern);
  budget.reserve(assembly_bytes_per_entry * static_cast<double>(count));
  std::vector<SparseEntry> entries(count);
  Buffer values(count);
  const auto add_cell = [&](Index cell) {
    const std::vector<Point> positions =
        evaluate_map(list.cell_nodes(cell), dim, {&table, &table, &table});
    CellStencils<dim> stencils(form, block, degree, list.origin(cell).cell);
    for (int k = 0; k < nodes << dim; ++k)
      stencils.add_vertex(positions, k >> dim, k % reference::corners(dim));
    const auto cell_of = [](const RobinFacet& facet) { return Index{facet.at.cell}; };
    for (const RobinFacet& facet : std::span(std::ranges::lower_bound(robin, cell, {}, cell_of),
                                             std::ranges::upper_bound(robin, cell, {}, cell_of)))
      stencils.add_robin(facet);
    std::vector<std::int32_t> unknowns(space.element().size());
    for (int local = 0; local < std::ssize(unknowns); ++local)
      unknowns[local] = space.unknown(cell, local).index;
    Index k = cell * std::ssize(pattern);
    for (const Coupled& c : pattern) {
      entries[k] = {unknowns[c.i * nodes + c.node], unknowns[c.j * nodes + c.other]};
      values[k++] = stencils.at(c.node, c.offset, c.i, c.j);
    }
  };
  with_array_calls([&] { parallel_for(space.mesh().cells(), add_cell); });
  return make_free_matrix(space.size(), space.free_size(), entries, values);
}

}  // namespace

SparseMatrix assemble_low_order(const Space& space, const Form& form, MemoryBudget& budget) {
  return (space.dim() == 2 ? assemble<2> : assemble<3>)(space, form, budget);
}

}  // namespace fdmstar
