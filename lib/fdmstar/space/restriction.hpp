#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "fdmstar/kernels/runs.hpp"
#include "fdmstar/space/space.hpp"

namespace fdmstar {

/// Moves coefficients between global vectors and the tensors of a batch of cells, and runs the
/// threaded loop over batches. A batch's tensors are Element::size() SIMD vectors, and hold each
/// component's coefficients times Space::scale.
///
/// Threads take ranges of batches as they come free. A range sums aside what it adds to entities
/// that an earlier one has too; these seams join the vector after the loop, in a fixed order.
///
/// With several processes, a loop first takes the batches that need no ghosts, while those are
/// fetched. What it adds to ghosts goes to their owners afterwards.
class Restriction : Pinned {
 public:
  enum class Kind {
    /// R_K: all coefficients.
    all,
    /// The shared coefficients are only those inside facets; the rest are not touched.
    facets,
    /// Only the first cell that holds an unknown sees it, and the scale is inverted. Scattering
    /// the coefficients of one global function then gives its unknowns.
    interpolation,
  };

  enum class Constrained { zeroed, kept };

  /// Makes the tensors of a batch and returns them. They may be overwritten afterwards.
  using BatchKernel = std::function<double*(Index batch)>;

  /// The vector that a loop's kernel gathers from, if any, and through which restriction.
  struct Source {
    const Restriction* restriction = nullptr;
    ConstSpan x = {};
  };

  explicit Restriction(const Space& space, Kind kind = Kind::all);

  /// The doubles in a batch's tensors.
  Index batch_size() const { return Index{space_->element().size()} * batches_.lanes; }

  /// Calls visit(batch) for each batch, in parallel.
  void for_each_batch(Source source, const std::function<void(Index)>& visit) const;

  /// Inside a loop that has x as its source.
  void gather(Index batch, ConstSpan x, double* tensors) const;

  /// y = sum of R_K' kernel(batch), or y += that.
  void assemble(Source source, Span y, const BatchKernel& kernel,
                Constrained constrained = Constrained::zeroed) const;
  void accumulate(Source source, Span y, const BatchKernel& kernel) const;

  /// The same for the shared unknowns alone, with no scale.
  void gather_shared(Index batch, ConstSpan x, double* tensors) const;
  void accumulate_shared(Source source, Span y, const BatchKernel& kernel,
                         Constrained constrained = Constrained::zeroed) const;

  /// Of one gather, and of one assembly, over all cells.
  Work gather_work() const;
  Work assemble_work() const;

 private:
  /// The unknowns of one component on the entity in one slot.
  struct Run {
    int component;
    int slot;
  };
  /// A run that is summed in `aside_`.
  struct Seam {
    std::int32_t offset;
    std::int32_t aside;
    std::int32_t length;
  };

  const Halo& halo() const;
  void list_runs();
  void locate_runs();
  void close_seams(Span y) const;
  void rescale(Index batch, double* tensors) const;
  void gather_own(Index batch, ConstSpan x, double* tensors) const;
  void store_own(Index batch, const double* tensors, Span y) const;
  void add_own(Index batch, const double* tensors, Span y) const;
  kernels::BatchRuns runs_of(Index batch, const std::vector<std::int32_t>& offsets) const;
  Index first_batch(Index part) const { return batches_.count() * part / parts_; }

  const Space* space_;
  Kind kind_;
  Batches batches_;
  Index parts_;
  /// Where in the tensors each own coefficient lies, in doubles.
  std::vector<std::int32_t> own_positions_;
  std::vector<Run> runs_;
  kernels::RunTable table_;
  /// By batch, run and lane.
  std::vector<std::int32_t> sources_;
  std::vector<std::int32_t> targets_;
  std::vector<std::uint8_t> orientations_;
  std::vector<Seam> seams_;         // by offset
  std::vector<bool> needs_ghosts_;  // by batch
  Index first_ghost_ = 0;           // in `aside_`
  /// Zeros for runs that are not seen; the ghosts that were fetched; then for each range, room for
  /// what it drops, and its seams.
  mutable Vector aside_;
};

}  // namespace fdmstar
