#pragma once

#include "fdmstar/forms/form.hpp"
#include "fdmstar/linalg/block_matrix.hpp"
#include "fdmstar/linalg/sparse_matrix.hpp"

/// Assembled matrices on Q1 spaces. Constrained rows and columns are empty. Each process has what
/// its own cells add.
namespace fdmstar {

/// On cells of degree g: g + 2 Gauss points per direction, or g + 1 if the coefficients are
/// constant on each.
enum class Q1Rule { accurate, quick };

/// The true form, by a Gauss rule with 2 points more than the geometry's degree; on Cartesian
/// meshes with constant coefficients by 2 points, which is exact.
SparseMatrix assemble_q1(const Space& space, const Form& form, Q1Rule rule = Q1Rule::accurate);

/// The vertices at which a Q1 space has a free component, in the order of their unknowns.
class Q1Nodes {
 public:
  explicit Q1Nodes(const Space& space);

  const Space& space() const { return *space_; }
  Index size() const { return std::ssize(vertices_); }
  /// As an entity.
  std::int32_t vertex(Index node) const { return vertices_[node]; }
  /// These two are -1 for what is held.
  std::int32_t node_at(Index vertex) const {
    if (!numbers_.empty()) return numbers_[vertex];
    const std::int32_t first = space_->first_unknown(vertex, 0);
    return first < space_->free_size() ? first / components_ : -1;
  }
  std::int32_t unknown(Index node, int component) const {
    if (numbers_.empty()) return narrow(node * components_ + component);
    const std::int32_t index = space_->first_unknown(vertices_[node], component);
    return index < space_->free_size() ? index : -1;
  }

 private:
  const Space* space_;
  int components_;
  BufferOf<std::int32_t> vertices_;
  std::vector<std::int32_t> numbers_;  // by entity; only if the space is partly held
};

/// The same with a block for each pair of nodes. A held component keeps only its diagonal entry.
template <int size>
BlockMatrix<size, size> assemble_q1_blocks(const Q1Nodes& nodes, const Form& form, Q1Rule rule);

/// The embedding of a Q1 space in a continuous one of any degree on the same mesh, on one process.
SparseMatrix q1_embedding(const Space& coarse, const Space& fine);

/// Interpolation to the same space on refine(coarse.mesh()).
SparseMatrix q1_refinement(const Space& coarse, const Space& fine);

}  // namespace fdmstar
