#pragma once

#include <iterator>

#include "fdmstar/base/aligned.hpp"
#include "fdmstar/base/precisions.hpp"

namespace fdmstar {

/// A vector whose entries are first written by the threads that own them in vector_ranges. The
/// operating system then puts each page in the NUMA node of the thread that uses it.
template <class T>
class VectorOf : public BufferOf<T> {
 public:
  VectorOf() = default;
  explicit VectorOf(std::size_t size, T value = 0) { resize(size, value); }
  VectorOf(std::initializer_list<T> values) : BufferOf<T>(values) {}
  template <std::contiguous_iterator Iterator>
  VectorOf(Iterator first, Iterator last) {
    assign_copy({first, last});
  }
  // NOLINTNEXTLINE(bugprone-copy-constructor-init,readability-redundant-member-init): threads copy
  VectorOf(const VectorOf& other) : BufferOf<T>() { assign_copy(other); }
  VectorOf(VectorOf&&) noexcept = default;
  VectorOf& operator=(const VectorOf&) = default;
  VectorOf& operator=(VectorOf&&) noexcept = default;
  ~VectorOf() = default;

  void resize(std::size_t size, T value = 0);

 private:
  void assign_copy(std::span<const T> values);
};

using Vector = VectorOf<double>;

/// An operator's own vector, in whichever precision it is applied. It starts as zeros.
class WorkVector {
 public:
  template <class T>
  std::span<T> get(Index size) const {
    vectors_.get<T>().resize(size);
    return vectors_.get<T>();
  }

 private:
  mutable PerPrecision<VectorOf> vectors_;
};

/// Numbers that are rounded to single precision when that is first asked for, outside any loop.
class RoundableVector {
 public:
  RoundableVector() = default;
  explicit RoundableVector(Vector values) : vectors_{std::move(values)} {}

  template <class T = double>
  std::span<const T> get() const {
    if (is_single<T> && vectors_.of_singles.empty()) round();
    return vectors_.get<T>();
  }
  Index size() const { return std::ssize(vectors_.of_doubles); }

 private:
  void round() const;

  mutable PerPrecision<VectorOf> vectors_;
};

}  // namespace fdmstar
