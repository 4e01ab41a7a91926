#include <Eigen/Core>
#include <Eigen/LU>
#include <cstdlib>

#include "fdmstar/assembly/global_matrices.hpp"
#include "fdmstar/mesh/cell_map.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {
namespace {

/// A cell's matrix, by node, offset to the other node (one base-3 digit an axis) and components.
template <int dim>
class CellStencils {
 public:
  CellStencils(const Form& form, int degree, Index base_cell)
      : form_(form),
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
    const double mu = form_.mu(inside, base_cell_);
    const double lambda = form_.lambda(inside, base_cell_);
    const double mass = weight * form_.reaction(inside, base_cell_);
    for (int i = 0; i < components_; ++i) at(node, reference::interior_slot(dim), i, i) += mass;
    Eigen::Matrix<double, dim + 1, dim> g;
    g.template bottomRows<dim>() = edges.inverse();
    g.row(0) = -g.template bottomRows<dim>().colwise().sum();
    for (int v = 0; v <= dim; ++v) {
      for (int u = 0; u <= dim; ++u) {
        double* block = &at(nodes[v], reference::interior_slot(dim) + shifts[u] - shifts[v], 0, 0);
        for (int i = 0; i < components_; ++i)
          block[i * components_ + i] += weight * mu * g.row(v).dot(g.row(u));
        for (int k = 0; k < dim * dim && components_ > 1; ++k) {
          block[k] += weight *
                      (mu * g(v, k % dim) * g(u, k / dim) + lambda * g(v, k / dim) * g(u, k % dim));
        }
      }
    }
  }

 private:
  const Form& form_;
  Index base_cell_;
  int components_;
  Shape shape_;
  std::vector<double> values_;
};

/// An entry that every cell's matrix has.
struct Coupled {
  int node, offset, other, i, j;
};

std::vector<Coupled> cell_pattern(const Space& space) {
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
      for (int k = 0; k < components * components && inside; ++k) {
        const bool separable = space.mesh().cartesian() && k / components == k % components;
        if (moved <= (separable ? 1 : 2))
          pattern.push_back({node, offset, flatten(other, shape), k / components, k % components});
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
  const std::vector<Coupled> pattern = cell_pattern(space);
  const Index count = space.mesh().cells() * std::ssize(pattern);
  budget.reserve(assembly_bytes_per_entry * static_cast<double>(count));
  std::vector<SparseEntry> entries(count);
  Buffer values(count);
  parallel_for(space.mesh().cells(), [&](Index cell) {
    const std::vector<Point> positions =
        evaluate_map(list.cell_nodes(cell), dim, {&table, &table, &table});
    CellStencils<dim> stencils(form, degree, list.origin(cell).cell);
    for (int k = 0; k < nodes << dim; ++k)
      stencils.add_vertex(positions, k >> dim, k % reference::corners(dim));
    std::vector<std::int32_t> unknowns(space.element().size());
    for (int local = 0; local < std::ssize(unknowns); ++local)
      unknowns[local] = space.unknown(cell, local).index;
    Index k = cell * std::ssize(pattern);
    for (const Coupled& c : pattern) {
      entries[k] = {unknowns[c.i * nodes + c.node], unknowns[c.j * nodes + c.other]};
      values[k++] = stencils.at(c.node, c.offset, c.i, c.j);
    }
  });
  return make_free_matrix(space.size(), space.free_size(), entries, values);
}

}  // namespace

SparseMatrix assemble_low_order(const Space& space, const Form& form, MemoryBudget& budget) {
  return (space.dim() == 2 ? assemble<2> : assemble<3>)(space, form, budget);
}

}  // namespace fdmstar
