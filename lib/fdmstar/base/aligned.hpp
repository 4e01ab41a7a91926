#pragma once

#include <cstddef>
#include <iterator>
#include <new>
#include <vector>

#include "fdmstar/base/types.hpp"

namespace fdmstar {

/// Memory on a cache line; large blocks ask for huge pages. Release it with `release_aligned`.
void* allocate_aligned(std::size_t bytes);
void release_aligned(void* memory) noexcept;

template <class T>
struct AlignedAllocator {
  using value_type = T;

  AlignedAllocator() = default;
  template <class U>
  explicit AlignedAllocator(const AlignedAllocator<U>& /*other*/) {}

  T* allocate(std::size_t count) { return static_cast<T*>(allocate_aligned(count * sizeof(T))); }
  void deallocate(T* memory, std::size_t /*count*/) noexcept { release_aligned(memory); }
  bool operator==(const AlignedAllocator&) const = default;
};

template <class T>
struct UninitialisedAllocator : AlignedAllocator<T> {
  using AlignedAllocator<T>::AlignedAllocator;
  void construct(T* element) noexcept { ::new (element) T; }
};

/// Its entries are not set, so the threads that fill it are the first to touch them.
using Buffer = std::vector<double, UninitialisedAllocator<double>>;

/// A vector whose entries are first written by the threads that own them in vector_ranges. The
/// operating system then puts each page in the NUMA node of the thread that uses it.
class Vector : public Buffer {
 public:
  Vector() = default;
  explicit Vector(size_type size, double value = 0) { resize(size, value); }
  Vector(std::initializer_list<double> values) : Buffer(values) {}
  template <std::contiguous_iterator Iterator>
  Vector(Iterator first, Iterator last) {
    assign_copy({first, last});
  }
  Vector(const Vector& other) : Buffer() { assign_copy(other); }
  Vector(Vector&&) = default;
  Vector& operator=(const Vector&) = default;
  Vector& operator=(Vector&&) = default;
  ~Vector() = default;

  void resize(size_type size, double value = 0);

 private:
  void assign_copy(ConstSpan values);
};

/// The calling thread's workspace, valid until its next call. All kernels share it, which keeps
/// it in cache.
double* thread_scratch(Index size);

}  // namespace fdmstar
