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
  template <class T>
  using BatchKernel = std::type_identity_t<std::function<T*(Index batch)>>;

  /// The vector that a loop's kernel gathers from, if any, and through which restriction.
  template <class T>
  struct Source {
    const Restriction* restriction = nullptr;
    std::span<const T> x = {};
  };

  explicit Restriction(const Space& space, Coverage coverage = Coverage::all);

  /// Makes the tables for a precision. Otherwise its first loop does.
  template <class T>
  void prepare() const;

  /// The scalars in a batch's tensors. Here and below, batches are those of T.
  template <class T = double>
  Index batch_size() const {
    return Index{space_->element().size()} * kernels::lanes<T>();
  }

  /// Calls visit(batch) for each batch, in parallel.
  template <class T = double>
  void for_each_batch(Source<T> source, const std::function<void(Index)>& visit) const;

  /// Inside a loop that has x as its source.
  template <class T>
  void gather(Index batch, ConstSpanOf<T> x, T* tensors) const;

  /// y = sum of R_K' kernel(batch), or y += that.
  template <class T = double>
  void assemble(Source<T> source, SpanOf<T> y, const BatchKernel<T>& kernel,
                Constrained constrained = Constrained::zeroed) const;
  void accumulate(Source<double> source, Span y, const BatchKernel<double>& kernel,
                  Constrained constrained = Constrained::zeroed) const;

  /// The same for the shared unknowns alone, with no scale.
  template <class T>
  void gather_shared(Index batch, ConstSpanOf<T> x, T* tensors) const;
  template <class T = double>
  void accumulate_shared(Source<T> source, SpanOf<T> y, const BatchKernel<T>& kernel,
                         Constrained constrained = Constrained::zeroed) const;

  /// And for the cells' own unknowns alone, which needs no loop of this restriction.
  template <class T>
  void gather_interiors(Index batch, ConstSpanOf<T> x, T* tensors) const;
  template <class T>
  void store_interiors(Index batch, const T* tensors, SpanOf<T> y) const;

  /// Of one gather, and of one assembly, over all cells.
  template <class T = double>
  Work gather_work() const {
    const Index scaled = space_->element().piola ? batches_.cells * space_->element().size() : 0;
    return vector_work<T>(space_->size(), 0, 1) + vector_work(scaled, 1, 0) +
           Work{0, static_cast<double>(batches_.cells * runs_ * (sizeof(std::int32_t) + 1))};
  }
  template <class T = double>
  Work assemble_work() const {
    return gather_work<T>() + vector_work(batches_.cells * shared_coefficients_, 1, 0);
  }

 private:
  template <class T>
  struct Tables {
    std::optional<SharedLayout> layout;
    VectorOf<T> buffer;
  };

  const Halo& halo() const;
  template <class T>
  void add_buffered_copies(SpanOf<T> y) const;
  template <class T>
  void apply_piola_scale(Index batch, T* tensors) const;
  /// Calls move(position in the tensors, position in the vector, count) for adjacent entries.
  template <class T, class Move>
  void for_each_interior(Index batch, Move move) const;

  const Space* space_;
  Coverage coverage_;
  Batches batches_;
  /// A cell's coefficients that are its own.
  std::vector<std::int32_t> interiors_;
  Index shared_coefficients_ = 0;  // these two per cell
  Index runs_ = 0;
  mutable PerPrecision<Tables> tables_;
};

}  // namespace fdmstar
