#include "harness/command/heap.hpp"

#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstdint>
#include <cstdlib>
#include <vector>

#include "fdmstar/parallel/address_limit.hpp"
#include "fdmstar/parallel/hardware.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar::cli {

void tune_heap([[maybe_unused]] int threads) {
#if defined(__GLIBC__) && defined(MADV_HUGEPAGE)
  constexpr int largest_kept = 32 << 20;
  if (threads > 1 && hardware().numa_nodes > 1) {
    // A block that is used again would stay in the NUMA node of its first user.
    mallopt(M_MMAP_THRESHOLD, 2 << 20);
    return;
  }
  mallopt(M_MMAP_THRESHOLD, largest_kept);
  mallopt(M_TRIM_THRESHOLD, 128 << 20);
  if (address_space_is_limited()) return;
  // A heap grows by the pad at once, which is only addresses until it is used.
  constexpr int pad = 512 << 20;
  mallopt(M_TOP_PAD, pad);
  set_thread_count(threads);
  on_each_thread([] {
    // Many threads have little work each, and would leave most of their huge pages empty.
    constexpr int most_threads = 4;
    if (thread_number() > 0 && thread_count() > most_threads) return;
    // The heaps of other threads than the first hold 64 MB.
    std::vector<void*> blocks(thread_number() == 0 ? pad / largest_kept : 2);
    for (void*& block : blocks) block = std::malloc(largest_kept - (1 << 20));
    for (void* block : blocks) {
      const std::uintptr_t into_page = reinterpret_cast<std::uintptr_t>(block) % getpagesize();
      if (block != nullptr)
        madvise(static_cast<char*>(block) - into_page, largest_kept, MADV_HUGEPAGE);
    }
    for (void* block : blocks) std::free(block);
  });
#endif
}

void release_free_memory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

}  // namespace fdmstar::cli
