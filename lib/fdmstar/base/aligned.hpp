#pragma once

#include <cstddef>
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
template <class T>
using BufferOf = std::vector<T, UninitialisedAllocator<T>>;
using Buffer = BufferOf<double>;

/// The calling thread's workspace, valid until its next call. All kernels share it, which keeps
/// it in cache.
void* thread_scratch_bytes(Index bytes);
template <class T = double>
T* thread_scratch(Index size) {
  return static_cast<T*>(thread_scratch_bytes(size * Index{sizeof(T)}));
}

}  // namespace fdmstar
