#pragma once

#include <array>
#include <optional>

#include "fdmstar/parallel/cpu_set.hpp"

namespace fdmstar {

/// The layout of the whole machine, as hwloc finds it. What it does not find is empty.
struct Hardware {
  struct Cache {
    double bytes;
    /// The physical cores that share one such cache.
    int cores;
  };

  std::optional<int> sockets;
  std::optional<int> numa_nodes;
  /// Above 1 with simultaneous multithreading.
  int threads_per_core = 1;
  /// The data caches L1, L2 and L3.
  std::array<std::optional<Cache>, 3> caches;
};

const Hardware& hardware();

/// The number of physical cores that these CPUs belong to.
int count_cores(const CpuSet& cpus);

}  // namespace fdmstar
