#include "fdmstar/stars/patch_transfer.hpp"

#include <algorithm>
#include <cmath>

namespace fdmstar {
namespace {

/// Calls move(slot, position in the lanes), transposing within the first cache.
template <class Move>
void for_each_slot(const PatchTransfer::Group group, Move move) {
  constexpr Index block = 64;
  for (Index first = 0; first < group.size; first += block) {
    const Index end = std::min(group.size, first + block);
    for (Index patch = 0; patch < group.patches; ++patch) {
      const Index slots = group.first_slot + patch * group.size;
      for (Index k = first; k < end; ++k) move(slots + k, k * group.width + patch);
    }
  }
}

}  // namespace

void PatchTransfer::resize(Index slots) {
  indices_.assign(slots, -1);
  signs_.assign(slots, 0);
}

void PatchTransfer::finish() {
  sum_ = SharedSum(indices_);
  std::replace(indices_.begin(), indices_.end(), -1, 0);
}

void PatchTransfer::gather(const Group& group, ConstSpan x, double* lanes) const {
  if (group.patches < group.width) std::fill_n(lanes, group.size * group.width, 0.0);
  for_each_slot(group, [=, indices = indices_.data(), signs = signs_.data()](Index slot, Index at) {
    lanes[at] = signs[slot] * x[indices[slot]];
  });
}

void PatchTransfer::deposit(const Group& group, const double* lanes) const {
  for_each_slot(group, [=, slots = sum_.slots(), signs = signs_.data()](Index slot, Index at) {
    slots[slot] = signs[slot] * lanes[at];
  });
}

Vector PatchTransfer::counts(Index size) const {
  Vector counts(size);
  for (std::size_t slot = 0; slot < indices_.size(); ++slot)
    counts[indices_[slot]] += std::abs(signs_[slot]);
  return counts;
}

}  // namespace fdmstar
