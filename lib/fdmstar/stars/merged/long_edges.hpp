#pragma once

#include <functional>
#include <memory>
#include <vector>
#include "fdmstar/linalg/sparse_matrix.hpp"
#include "fdmstar/stars/patches/merged_vertices.hpp"

namespace fdmstar {

/// The free edges along the long axis of a cell with two short ones, that end at a merged vertex.
struct LongEdges {
  LongEdges(const Surrogate& surrogate, const MergedVertices& merged);

  /// By entity: the number of such an edge, or of a free merged vertex at its end; else -1.
  std::vector<std::int32_t> numbers;
  std::int32_t edges = 0;
  std::int32_t vertices = 0;
};

/// Functions on the interface, in blocks of one size and pattern that are taken as uncoupled.
class BlockSubspace : Pinned {
 public:
  /// Gets a function's number within its block, one of its unknowns, and its value there.
  using Visit = std::function<void(std::int32_t function, std::int32_t unknown, double value)>;

  virtual ~BlockSubspace() = default;
  virtual int blocks() const = 0;
  virtual Index block_size() const = 0;
  /// The lower triangle of the surrogate on them.
  virtual SparseMatrix matrix(int block) const = 0;
  virtual void for_each_coefficient(int block, const Visit& visit) const = 0;
};

/// For each long edge: an interior mode along it, times the bilinear hat across it. A block is one
/// mode of one component.
std::unique_ptr<BlockSubspace> make_edge_modes(const Surrogate& surrogate, const LongEdges& edges);

/// For each of their vertices: the FDM end mode along its long edges, times the hat along its
/// others. A block is one component.
std::unique_ptr<BlockSubspace> make_end_modes(const Surrogate& surrogate, const LongEdges& edges);

/// Rounding hides the soft axis of a cell that is 10^7 times longer than it is thick, so those
/// matrices have their diagonals multiplied by this.
constexpr double raised_diagonal = 1 + 1e-14;

}  // namespace fdmstar
