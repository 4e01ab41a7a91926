#include "fdmstar/stars/patches/patch_transfer.hpp"

#include <algorithm>
#include <cmath>

namespace fdmstar {
namespace {

/// Calls move(copy, position in the lanes), transposing within the first cache.
template <class Move>
void for_each_copy(const PatchTransfer::Group group, Move move) {
  constexpr Index block = 64;
  for (Index first = 0; first < group.size; first += block) {
    const Index end = std::min(group.size, first + block);
    for (Index patch = 0; patch < group.patches; ++patch) {
      const Index copies = group.first_copy + patch * group.size;
      for (Index k = first; k < end; ++k) move(copies + k, k * group.width + patch);
    }
  }
}

}  // namespace

void PatchTransfer::resize(Index copies) {
  indices_.assign(copies, -1);
  signs_.assign(copies, 0);
}

void PatchTransfer::finish() {
  sum_ = SharedSum(indices_);
  std::replace(indices_.begin(), indices_.end(), -1, 0);
}

template <class T, class X>
void PatchTransfer::gather(const Group& group, std::span<const T> x, X* lanes) const {
  if (group.patches < group.width) std::fill_n(lanes, group.size * group.width, X{0});
  for_each_copy(group, [=, indices = indices_.data(), signs = signs_.data()](Index copy, Index at) {
    lanes[at] = signs[copy] * x[indices[copy]];
  });
}

template <class X>
void PatchTransfer::deposit(const Group& group, const X* lanes) const {
  for_each_copy(group, [=, copies = sum_.copies<X>(), signs = signs_.data()](Index copy, Index at) {
    copies[copy] = signs[copy] * lanes[at];
  });
}

template void PatchTransfer::gather(const Group&, ConstSpan, double*) const;
template void PatchTransfer::gather(const Group&, ConstSingleSpan, double*) const;
template void PatchTransfer::gather(const Group&, ConstSingleSpan, float*) const;
template void PatchTransfer::deposit(const Group&, const double*) const;
template void PatchTransfer::deposit(const Group&, const float*) const;

Vector PatchTransfer::counts(Index size) const {
  Vector counts(size);
  for (std::size_t copy = 0; copy < indices_.size(); ++copy)
    counts[indices_[copy]] += std::abs(signs_[copy]);
  return counts;
}

}  // namespace fdmstar
