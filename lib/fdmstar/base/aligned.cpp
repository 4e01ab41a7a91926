#include "fdmstar/base/aligned.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <cstdlib>

namespace fdmstar {

constexpr std::size_t huge_page = std::size_t{2} << 20;

void* allocate_aligned(std::size_t bytes) {
  constexpr std::size_t cache_line = 64;
  const bool large = bytes >= huge_page;
  void* memory = nullptr;
  if (posix_memalign(&memory, large ? huge_page : cache_line, bytes) != 0) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  if (large) madvise(memory, bytes, MADV_HUGEPAGE);
#endif
  return memory;
}

void release_aligned(void* memory) noexcept { std::free(memory); }

void* thread_scratch_bytes(Index size) {
  thread_local std::vector<std::byte, AlignedAllocator<std::byte>> scratch;
  if (std::ssize(scratch) < size) {
    scratch = decltype(scratch)();
    // On small pages, a block near the size of the second cache would collide with itself there.
    constexpr Index huge = huge_page;
    scratch.reserve(size > huge / 16 ? std::max(size, huge) : size);
    scratch.resize(size);
  }
  return scratch.data();
}

}  // namespace fdmstar
