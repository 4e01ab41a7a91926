#pragma once

#include <vector>
#include "fdmstar/kernels/runs.hpp"
#include "fdmstar/space/space.hpp"

namespace fdmstar {

/// Which coefficients of a cell a restriction moves.
enum class Coverage {
  /// All of them.
  all,
  /// Of the shared ones only those inside facets; the rest are not touched.
  facets,
  /// Only the first cell that holds an unknown sees it, and the Piola scale is inverted. Scattering
  /// the coefficients of one global function then gives its unknowns.
  interpolation,
};

inline bool covers(Coverage coverage, const Space& space, int local) {
  const bool in_facet = reference::slot_dim(space.slot(local)) == space.dim() - 1;
  return space.shared(local) && (coverage != Coverage::facets || in_facet);
}

/// Where each cell reads and adds its coefficients on vertices, edges and faces.
///
/// A run is the unknowns of one component, or of a whole form, on one entity, which are consecutive
/// in a vector. Threads work on ranges of batches. The first range that meets a run adds to the
/// vector itself. Each later one adds to a copy in a buffer, and the copies join the vector after
/// the loop in a fixed order. So no two threads write to one place, and the result does not depend
/// on their timing.
///
/// A location is an offset into the vector or, if it is negative, the complement of an offset into
/// the buffer. The buffer holds zeros for runs that a cell does not see, then the ghosts, and then
/// for each range a place for contributions that are dropped, followed by its copies.
class SharedLayout {
 public:
  /// A run that some range sums in the buffer.
  struct Copy {
    std::int32_t in_vector;
    std::int32_t in_buffer;
    std::int32_t length;
  };

  /// For batches of that many cells.
  SharedLayout(const Space& space, Coverage coverage, Index lanes);

  Index ranges() const { return ranges_; }
  Index first_batch(Index range) const { return batches_.count() * range / ranges_; }

  /// Each run's place in the tensors of a batch, under each orientation.
  const kernels::RunTable& table() const { return table_; }
  template <class T>
  kernels::BatchRuns<T> sources(Index batch, T* buffer) const {
    return {&sources_[first_run(batch)], &orientations_[first_run(batch)], buffer, nullptr};
  }
  template <class T>
  kernels::BatchRuns<T> targets(Index batch, T* buffer) const {
    return {&targets_[first_run(batch)], &orientations_[first_run(batch)], buffer,
            buffer + dropped_[batch]};
  }

  Index buffer_size() const { return buffer_size_; }
  Index first_ghost() const { return first_ghost_; }
  bool needs_ghosts(Index batch) const { return needs_ghosts_[batch] != 0; }
  /// In the order of the vector.
  const std::vector<Copy>& copies() const { return copies_; }

 private:
  struct Run {
    int component;
    int slot;
  };
  /// What one range needs of the buffer, counted from the start of its own part.
  struct RangeBuffer {
    Index size = 0;
    std::vector<Copy> copies;
  };

  void list_runs();
  /// For each entity of this process's cells, the lowest of them that has it.
  BufferOf<std::int32_t> lowest_cells() const;
  RangeBuffer locate_range(Index range, std::span<const std::int32_t> lowest);
  void move_range_to(Index range, Index first_in_buffer);
  Index first_run(Index batch) const { return batch * std::ssize(runs_) * batches_.lanes; }

  const Space* space_;
  Coverage coverage_;
  Batches batches_;
  Index ranges_;
  std::vector<Run> runs_;  // of one cell
  kernels::RunTable table_;
  /// By batch, run and lane. One more batch follows, for the kernels to read ahead.
  BufferOf<std::int32_t> sources_;
  BufferOf<std::int32_t> targets_;
  BufferOf<std::uint8_t> orientations_;
  std::vector<Copy> copies_;
  std::vector<std::uint8_t> needs_ghosts_;  // these two by batch
  std::vector<std::int32_t> dropped_;
  Index first_ghost_ = 0;
  Index buffer_size_ = 0;
};

}  // namespace fdmstar
