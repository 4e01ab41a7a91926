#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "fdmstar/linalg/linear_operator.hpp"
#include "fdmstar/linalg/vector.hpp"

namespace fdmstar {

/// Sums contributions to unknowns that several threads would otherwise write at once. Threads fill
/// their own copies of a buffer, and each unknown then adds up its copies in a fixed order.
class SharedSum {
 public:
  SharedSum() = default;

  /// Copy k contributes to unknown targets[k], or to none if that is negative.
  explicit SharedSum(std::span<const std::int32_t> targets);

  double* copies() const { return copies_.data(); }

  /// Unknowns with no copy are left alone.
  void assign_to(Span y) const { sum_into<false>(y); }
  void add_to(Span y) const { sum_into<true>(y); }

  Work work() const;

  static constexpr double bytes_per_copy = sizeof(double) + 2 * sizeof(std::int32_t);

 private:
  template <bool add>
  void sum_into(Span y) const;

  std::vector<std::int32_t> targets_;
  std::vector<std::uint32_t> offsets_;
  std::vector<std::uint32_t> sources_;
  mutable Buffer copies_;
};

}  // namespace fdmstar
