#pragma once

#include <optional>

/// The limits of the roofline model. Each is the best of several runs.
namespace fdmstar {

/// Double-precision multiply-adds in the widest vectors, on that many threads at once.
double measure_peak_gflops(int threads = 1);

/// The STREAM triad in memory, at 24 bytes per entry, on that many threads at once.
double measure_bandwidth_gbs(int threads = 1);

/// The same on one thread, with vectors that fit in the cache of level 1, 2 or 3, but not in the
/// one below. Empty if the machine has no such cache.
std::optional<double> measure_cache_gbs(int level);

}  // namespace fdmstar
