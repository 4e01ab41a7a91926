#include "fdmstar/base/aligned.hpp"

#include <sys/mman.h>

#include <cstdlib>

namespace fdmstar {

void* allocate_aligned(std::size_t bytes) {
  constexpr std::size_t cache_line = 64;
  constexpr std::size_t huge_page = std::size_t{2} << 20;
  const bool large = bytes >= huge_page;
  void* memory = nullptr;
  if (posix_memalign(&memory, large ? huge_page : cache_line, bytes) != 0) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  if (large) madvise(memory, bytes, MADV_HUGEPAGE);
#endif
  return memory;
}

void release_aligned(void* memory) noexcept { std::free(memory); }

double* thread_scratch(Index size) {
  thread_local Vector scratch;
  if (std::ssize(scratch) < size) {
    scratch = Vector();
    scratch.resize(size);
  }
  return scratch.data();
}

}  // namespace fdmstar
