#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "fdmstar/base/aligned.hpp"
#include "fdmstar/linalg/linear_operator.hpp"

namespace fdmstar {

/// Sums contributions to unknowns that several threads would otherwise write at once. Threads fill
/// their own slots of a buffer, and each unknown then adds up its slots in a fixed order.
class SharedSum {
 public:
  SharedSum() = default;

  /// Slot k contributes to unknown targets[k], or to none if that is negative.
  explicit SharedSum(std::span<const std::int32_t> targets);

  double* slots() const { return slots_.data(); }

  /// Unknowns with no slot are left alone.

  void assign_to(Span y) const;

  Work work() const;

  static constexpr double bytes_per_slot = sizeof(double) + 2 * sizeof(std::int32_t);

 private:
  std::vector<std::int32_t> targets_;
  std::vector<std::uint32_t> offsets_;
  std::vector<std::uint32_t> sources_;
  mutable Buffer slots_;
};

}  // namespace fdmstar
