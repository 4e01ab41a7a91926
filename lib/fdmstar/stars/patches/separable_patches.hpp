#pragma once

#include <functional>
#include <optional>
#include <string>

#include "fdmstar/parallel/memory_budget.hpp"
#include "fdmstar/space/batch_data.hpp"
#include "fdmstar/stars/patches/patch_transfer.hpp"

namespace fdmstar {

/// A cell's 1D element in a row of them. Its node i is unknown positions[i] of the patch along that
/// axis, or none if that is negative.
struct LineElement {
  /// Half its length, relative to any unit that the row shares.
  double length;
  std::vector<int> positions;
  /// What a Robin term adds to the stiffness at its two ends.
  std::array<double, 2> ends{};
};

/// A patch that is a tensor grid, with the form sum over a of mu_a A_a (x) B (x) B.
struct SeparablePatch {
  std::array<std::vector<LineElement>, 3> lines;
  Point mu{};
  /// By position in the m^dim grid. The index is negative where there is none.
  std::vector<Unknown> unknowns;
  /// The form also has this times the mass matrix.
  double mass = 0;
};

/// The sum over patches of R' A^-1 R, by fast diagonalisation, with one patch in each SIMD lane.
class SeparablePatches {
 public:
  enum class Part {
    whole,
    /// Only the planes on which an index is 0: the inverse of their Schur complement.
    planes,
  };

  SeparablePatches(const Space& space, Index patches, int m, Part part, MemoryBudget& budget,
                   const std::function<SeparablePatch(Index)>& make_patch);

  /// Sets the entries of y that lie in some patch. x and y may be the same vector. The solutions
  /// at the `dropped` positions of a whole patch's grid are not added.
  template <class T>
  void apply(ConstSpanOf<T> x, SpanOf<T> y, std::span<const int> dropped = {}) const;

  const PatchTransfer& transfer() const { return transfer_; }
  template <class T>
  Work work() const;
  double factor_bytes() const { return factors_.bytes<double>(); }
  static std::optional<double> factor_flops() { return {}; }
  std::string summary() const { return std::to_string(batches_.cells) + " patches"; }

 private:
  void place_unknowns(Index patch, const std::vector<Unknown>& unknowns);

  int dim_;
  int m_;
  Part part_;
  Batches batches_;
  Index size_;  // of a patch
  Index factor_size_;
  BatchData factors_;
  PatchTransfer transfer_;
};

}  // namespace fdmstar
