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

  /// They may have either precision.
  template <class X = double>
  X* copies() const {
    return static_cast<X*>(static_cast<void*>(copies_.data()));
  }

  /// Unknowns with no copy are left alone.
  template <class X = double, class T = double>
  void assign_to(SpanOf<T> y) const {
    sum_into<false, X>(y);
  }
  void add_to(Span y) const { sum_into<true, double>(y); }

  Work work() const;

  static constexpr double bytes_per_copy = sizeof(double) + 2 * sizeof(std::int32_t);

 private:
  template <bool add, class X, class T>
  void sum_into(std::span<T> y) const;

  std::vector<std::int32_t> targets_;
  std::vector<std::uint32_t> offsets_;
  std::vector<std::uint32_t> sources_;
  mutable Buffer copies_;
};

}  // namespace fdmstar
