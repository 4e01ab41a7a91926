#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "fdmstar/kernels/runs.hpp"
#include "fdmstar/space/shared_layout.hpp"
#include "fdmstar/space/space.hpp"

namespace fdmstar {

/// Moves coefficients between global vectors and the tensors of a batch of cells, and runs the
/// threaded loop over batches. A batch's tensors are Element::size() SIMD vectors, and hold each
/// component's coefficients times Space::scale.
///
/// Threads take ranges of batches as they come free. Contributions to unknowns that are shared
/// between threads are buffered, and then added in a fixed order; see SharedLayout.
///
/// With several processes, a loop first takes the batches that need no ghosts, while those are
/// fetched. What it adds to ghosts goes to their owners afterwards.
class Restriction : Pinned {
 public:
  enum class Constrained { zeroed, kept };

  /// Makes the tensors of a batch and returns them. They may be overwritten afterwards.
  using BatchKernel = std::function<double*(Index batch)>;

  /// The vector that a loop's kernel gathers from, if any, and through which restriction.
  struct Source {
    const Restriction* restriction = nullptr;
    ConstSpan x = {};
  };

  explicit Restriction(const Space& space, Coverage coverage = Coverage::all);

  /// The doubles in a batch's tensors.
  Index batch_size() const { return Index{space_->element().size()} * batches_.lanes; }

  /// Calls visit(batch) for each batch, in parallel.
  void for_each_batch(Source source, const std::function<void(Index)>& visit) const;

  /// Inside a loop that has x as its source.
  void gather(Index batch, ConstSpan x, double* tensors) const;

  /// y = sum of R_K' kernel(batch), or y += that.
  void assemble(Source source, Span y, const BatchKernel& kernel,
                Constrained constrained = Constrained::zeroed) const;
  void accumulate(Source source, Span y, const BatchKernel& kernel,
                  Constrained constrained = Constrained::zeroed) const;

  /// The same for the shared unknowns alone, with no scale.
  void gather_shared(Index batch, ConstSpan x, double* tensors) const;
  void accumulate_shared(Source source, Span y, const BatchKernel& kernel,
                         Constrained constrained = Constrained::zeroed) const;

  /// Of one gather, and of one assembly, over all cells.
  Work gather_work() const;
  Work assemble_work() const;

 private:
  const Halo& halo() const;
  void add_buffered_copies(Span y) const;
  void apply_piola_scale(Index batch, double* tensors) const;
  void gather_interiors(Index batch, ConstSpan x, double* tensors) const;
  void store_interiors(Index batch, const double* tensors, Span y) const;
  void add_interiors(Index batch, const double* tensors, Span y) const;

  const Space* space_;
  Coverage coverage_;
  Batches batches_;
  /// Where in the tensors each interior coefficient lies, in doubles.
  std::vector<std::int32_t> interior_positions_;
  SharedLayout layout_;
  mutable Vector buffer_;
};

}  // namespace fdmstar
