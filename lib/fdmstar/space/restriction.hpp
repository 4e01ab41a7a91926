#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "fdmstar/space/shared_sum.hpp"
#include "fdmstar/space/space.hpp"

namespace fdmstar {

/// Moves coefficients between global vectors and the tensors of a batch of cells, and runs the
/// threaded loop over batches. A batch's tensors are Element::size() SIMD vectors, and hold each
/// component's coefficients times Space::scale.
///
/// Each thread takes one range of batches. A batch that shares unknowns with an earlier range
/// leaves its shared contributions to a SharedSum.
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

  /// Makes the tensors of a batch and returns them. They may be overwritten afterwards.
  using BatchKernel = std::function<double*(Index batch)>;

  explicit Restriction(const Space& space, Kind kind = Kind::all);

  /// The doubles in a batch's tensors.
  Index batch_size() const { return Index{space_->element().size()} * batches_.lanes; }

  void gather(Index batch, ConstSpan x, double* tensors) const;

  /// y = sum of R_K' kernel(batch), or y += that. Constrained unknowns become zero.
  void assemble(Span y, const BatchKernel& kernel) const;
  void accumulate(Span y, const BatchKernel& kernel) const;

  /// The halves of the above, for the cells' own unknowns and for the shared ones, with no scale.
  void gather_own(Index batch, ConstSpan x, double* tensors) const;
  void gather_shared(Index batch, ConstSpan x, double* tensors) const;
  void store_own(Index batch, const double* tensors, Span y) const;
  void accumulate_shared(Span y, const BatchKernel& kernel) const;

  /// Of one gather, and of one assembly, over all cells.
  Work gather_work() const;
  Work assemble_work() const;

 private:
  /// For each batch, some entries of its tensors.
  struct Entries {
    std::vector<Index> offsets{0};
    std::vector<std::int32_t> positions;

    void close_batch() { offsets.push_back(std::ssize(positions)); }
    void multiply(Index batch, double factor, double* tensors) const;
  };

  void index_shared_unknowns();
  void find_seams();
  void rescale(Index batch, double* tensors) const;
  void add_own(Index batch, const double* tensors, Span y) const;
  void add_shared(Index batch, double* tensors, Span y) const;
  Index first_batch(Index part) const { return batches_.count() * part / parts_; }

  const Space* space_;
  Kind kind_;
  Batches batches_;
  Index parts_;
  /// Where in the tensors each own and each shared coefficient lies, in doubles.
  std::vector<std::int32_t> own_positions_;
  std::vector<std::int32_t> shared_positions_;
  /// By batch, shared coefficient and lane.
  std::vector<std::int32_t> indices_;
  Entries negated_;
  Entries dropped_;
  /// For each batch its first slot in `seams_`, or -1 if it adds to the vector itself.
  std::vector<Index> seam_slots_;
  SharedSum seams_;
};

}  // namespace fdmstar
