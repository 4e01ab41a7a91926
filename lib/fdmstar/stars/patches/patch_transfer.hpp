#pragma once

#include <cstdint>
#include <vector>

#include "fdmstar/space/space.hpp"
#include "fdmstar/stars/patches/shared_sum.hpp"

namespace fdmstar {

/// Moves the unknowns of overlapping patches between a global vector and SIMD lanes. Each patch
/// has a range of copies, one for each of its unknowns.
class PatchTransfer {
 public:
  /// Consecutive patches of one size, in the first lanes of an array that is `width` wide.
  struct Group {
    Index first_copy;
    Index patches;
    Index size;
    Index width;
  };

  static constexpr double bytes_per_copy = SharedSum::bytes_per_copy + sizeof(std::int32_t) + 1;

  /// Threads may then set different copies at once; `finish` ends that. A copy that is not set
  /// reads 0 and adds nothing.
  void resize(Index copies);
  void set(Index copy, Unknown unknown) {
    indices_[copy] = unknown.index;
    signs_[copy] = static_cast<std::int8_t>(unknown.sign);
  }
  void finish();

  /// The lanes may be more precise than the vector.
  template <class T, class X>
  void gather(const Group& group, std::span<const T> x, X* lanes) const;
  template <class X>
  void deposit(const Group& group, const X* lanes) const;

  /// Sets each entry of y that lies in a patch to the sum of what lanes of X deposited for it.
  template <class X, class T>
  void sum_into(std::span<T> y) const {
    sum_.assign_to<X, T>(y);
  }

  /// For each of `size` unknowns, the number of patches that hold it.
  Vector counts(Index size) const;

  Work work() const { return vector_work(std::ssize(indices_), 0, 1.625) + sum_.work(); }

 private:
  std::vector<std::int32_t> indices_;
  std::vector<std::int8_t> signs_;
  SharedSum sum_;
};

}  // namespace fdmstar
