#pragma once

#include <optional>
#include <string>

namespace fdmstar {

/// The CPU's name, or "unavailable".
std::string cpu_model();
std::string operating_system();

/// Physical memory, or this process's control-group limit if that is less.
double usable_memory_bytes();

/// The highest resident memory of this process so far.
std::optional<double> peak_resident_bytes();
/// Returns free memory to the system, and starts that measurement again.
void reset_peak_resident_bytes();

/// Double-precision multiply-adds in the widest vectors, on one core. The best of several runs.
double measure_peak_gflops();

/// The STREAM triad on one core, counting 24 bytes an entry. The best of several runs.
double measure_bandwidth_gbs();

}  // namespace fdmstar
