#pragma once

#include <cstdint>
#include <vector>
#include "fdmstar/linalg/sparse_matrix.hpp"
#include "fdmstar/stars/condensation/cell_complements.hpp"
#include "fdmstar/stars/patches/merged_vertices.hpp"

namespace fdmstar {

/// A matrix on the union of some stars.
struct MergedMatrix {
  /// Indices in the space, in the order of the set's vertices.
  std::vector<std::int32_t> unknowns;
  /// For each, how many stars hold it: of these, and of all.
  std::vector<std::array<std::uint8_t, 2>> stars;
  /// The lower triangle, by columns.
  SparseMatrix lower;
};

/// The cells around the vertices of a set, each once.
std::vector<std::int32_t> cells_around(const Topology& topology, const MergedVertices::Set& set);

/// Assembles the Schur complement on the interface of a patch. Threads may share it.
class MergedAssembler {
 public:
  MergedAssembler(const Space& space, const CellComplements& condensed,
                  const MergedVertices& merged);

  MergedMatrix assemble(Index set, int block) const;

 private:
  const Space* space_;
  const CellComplements* condensed_;
  const MergedVertices* merged_;
  SparsePattern whole_;                  // both triangles of a cell's matrix
  std::vector<std::int32_t> positions_;  // of those entries, in the lower one
};

/// The part of a symmetric matrix that belongs to one component, with the cells' interiors. It
/// needs the whole mesh on this process.
MergedMatrix extract_merged(const Space& space, const SparseMatrix& whole,
                            const MergedVertices& merged, Index set, int component);

}  // namespace fdmstar
