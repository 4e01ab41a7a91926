#pragma once

#include <istream>
#include <string>
#include <vector>

/// What else the machine did during a measurement.
namespace fdmstar {

/// Seconds since some start. All but the first are summed over the CPUs that we may use.
struct CpuTimes {
  double wall = 0;
  double busy = 0;
  /// Taken away by a hypervisor.
  double stolen = 0;
  /// The part of `busy` that this process and its finished children account for.
  double own = 0;
};

/// Reads `busy` and `stolen` of these CPUs from the text of /proc/stat.
CpuTimes read_cpu_times(std::istream& statistics, const std::vector<int>& cpus, double tick);
CpuTimes cpu_times_now();

/// Why times that were taken between these two moments may mislead.
std::vector<std::string> load_warnings(const CpuTimes& before, const CpuTimes& after);

}  // namespace fdmstar
