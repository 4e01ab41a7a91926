#include "fdmstar/measure/roofs.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "fdmstar/kernels/cpu.hpp"
#include "fdmstar/linalg/vector.hpp"
#include "fdmstar/measure/stopwatch.hpp"
#include "fdmstar/parallel/control_group.hpp"
#include "fdmstar/parallel/hardware.hpp"
#include "fdmstar/parallel/placement.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {
namespace {

constexpr double triad_bytes_per_entry = 3 * sizeof(double);

/// The highest rate, in 1e9 per second, of several runs of `work` on all threads at once. Each call
/// returns the amount that it did.
template <class Work>
double best_rate(int repeats, Work work) {
  place_threads();
  double best = 0;
  for (int i = 0; i < repeats; ++i) {
    std::vector<double> amounts(thread_count());
    const Stopwatch watch;
    on_each_thread([&] { amounts[thread_number()] = work(); });
    const double seconds = watch.seconds();
    best = std::max(best, std::accumulate(amounts.begin(), amounts.end(), 0.0) / seconds);
  }
  return best / 1e9;
}

/// Each thread sweeps over three vectors of its own, of `bytes` together.
double triad_rate(int threads, double bytes) {
  constexpr double least_bytes_per_run = 1e8;
  const ThreadCountKeeper keeper(threads);
  const Index size =
      static_cast<Index>(bytes / triad_bytes_per_entry) / kernels::max_lanes * kernels::max_lanes;
  const auto sweeps = static_cast<int>(std::ceil(least_bytes_per_run / bytes));
  std::vector<Buffer> arrays(threads);
  for (Buffer& array : arrays) array.resize(3 * size);
  on_each_thread([&] { std::ranges::fill(arrays[thread_number()], 1.0); });
  return best_rate(6, [&] {
    const Span all = arrays[thread_number()];
    for (int sweep = 0; sweep < sweeps; ++sweep)
      kernels::triad(all.last(size), all.first(size), 3, all.subspan(size, size));
    return sweeps * triad_bytes_per_entry * static_cast<double>(size);
  });
}

}  // namespace

double measure_peak_gflops(int threads) {
  const ThreadCountKeeper keeper(threads);
  return best_rate(10, [] { return kernels::spin_fma(2'000'000); });
}

double measure_bandwidth_gbs(int threads) {
  // The vectors are far larger than the threads' share of the last cache.
  double bytes = 4e8 / threads;
  for (const auto& cache : hardware().caches) {
    if (cache) bytes = std::max(bytes, 6 * cache->bytes / std::min(threads, cache->cores));
  }
  return triad_rate(threads, std::min(bytes, usable_memory_bytes() / 5 / threads));
}

std::optional<double> measure_cache_gbs(int level) {
  const auto& caches = hardware().caches;
  if (!caches[level - 1]) return {};
  double bytes = caches[level - 1]->bytes / 2;
  // Other cores, or other virtual machines, may use the most of a shared cache.
  if (level > 1 && caches[level - 2]) bytes = std::min(bytes, 8 * caches[level - 2]->bytes);
  return triad_rate(1, bytes);
}

}  // namespace fdmstar
