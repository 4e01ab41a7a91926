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

/// Where each cell reads and adds its coefficients on vertices, edges and faces.
///
/// A run is the unknowns of one component on one entity, which are consecutive in a vector. Threads
/// work on ranges of batches. The first range that meets a run adds to the vector itself. Each
/// later one adds to a copy in a buffer, and the copies join the vector after the loop in a fixed
/// order. So no two threads write to one place, and the result does not depend on their timing.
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

  SharedLayout(const Space& space, Coverage coverage);

  Index ranges() const { return ranges_; }
  Index first_batch(Index range) const { return batches_.count() * range / ranges_; }

  /// Each run's place in the tensors of a batch, under each orientation.
  const kernels::RunTable& table() const { return table_; }
  kernels::BatchRuns sources(Index batch, double* buffer) const {
    return runs_of(batch, sources_, buffer);
  }
  kernels::BatchRuns targets(Index batch, double* buffer) const {
    return runs_of(batch, targets_, buffer);
  }
  Index locations() const { return std::ssize(sources_); }

  Index buffer_size() const { return buffer_size_; }
  Index first_ghost() const { return first_ghost_; }
  bool needs_ghosts(Index batch) const { return needs_ghosts_[batch]; }
  /// In the order of the vector.
  const std::vector<Copy>& copies() const { return copies_; }

 private:
  struct Run {
    int component;
    int slot;
  };
  /// The last range that met a run of the mesh, and where that range adds to it.
  struct Claim {
    std::int32_t range = -1;
    std::int32_t target = 0;
  };

  void list_runs();
  void locate_range(std::int32_t range, std::vector<Claim>& claims);
  /// Fills entry k of the tables for one run of a real cell, unless the cell does not see it.
  void locate_run(Index k, Index cell, std::size_t run, std::int32_t range,
                  std::vector<Claim>& claims);
  /// Returns the location of that many more entries of the buffer.
  std::int32_t extend_buffer(Index entries);
  kernels::BatchRuns runs_of(Index batch, const std::vector<std::int32_t>& locations,
                             double* buffer) const {
    const Index first = batch * std::ssize(runs_) * batches_.lanes;
    return {locations.data() + first, orientations_.data() + first, buffer};
  }

  const Space* space_;
  Coverage coverage_;
  Batches batches_;
  Index ranges_;
  std::vector<Run> runs_;  // of one cell
  kernels::RunTable table_;
  /// By batch, run and lane. One more batch follows, for the kernels to read ahead.
  std::vector<std::int32_t> sources_;
  std::vector<std::int32_t> targets_;
  std::vector<std::uint8_t> orientations_;
  std::vector<Copy> copies_;
  std::vector<bool> needs_ghosts_;
  Index first_ghost_ = 0;
  Index buffer_size_ = 0;
};

}  // namespace fdmstar
