#pragma once

#include <string>
#include <vector>

#include "fdmstar/parallel/cpu_set.hpp"

/// Where threads may run. Whatever confines them from outside is respected: the CPU set,
/// OMP_PLACES and OMP_PROC_BIND, likwid's pinning, and a control group's quota.
namespace fdmstar {

/// The CPUs that this process was given. OpenMP and likwid bind the first thread to one of them
/// before main starts, so that thread's own set can be smaller.
CpuSet available_cpus();

/// The number that OMP_NUM_THREADS or the program has set. Otherwise one thread per physical core
/// of available_cpus(), up to the quota.
int default_thread_count();

/// Starts the threads of the parallel loops on different CPUs, each within its own set.
void place_threads();

/// What the threads of a parallel loop really have.
struct Placement {
  int threads;
  /// The distinct CPUs that they could run on.
  int cpus;
  /// The CPUs' worth of time that the control group allows, or infinity.
  double quota;
};

Placement observe_placement();

/// Says how a placement falls short of `threads` threads running at once, and what to do.
std::vector<std::string> placement_warnings(const Placement& placement, int threads);

}  // namespace fdmstar
