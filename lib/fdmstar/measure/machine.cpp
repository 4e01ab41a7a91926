#include "fdmstar/measure/machine.hpp"

#include <fmt/core.h>
#include <malloc.h>
#include <sys/utsname.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>

#include "fdmstar/base/aligned.hpp"
#include "fdmstar/kernels/cpu.hpp"
#include "fdmstar/measure/control_group.hpp"
#include "fdmstar/measure/stopwatch.hpp"

namespace fdmstar {
namespace {

/// What follows the separator on the first line of a file that starts with the key.
std::optional<std::string> lookup(const char* path, std::string_view key, char separator) {
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) {
    if (!line.starts_with(key)) continue;
    const std::size_t begin = line.find_first_not_of(" \t\"", line.find(separator) + 1);
    if (begin != std::string::npos)
      return line.substr(begin, line.find_last_not_of(" \"") + 1 - begin);
  }
  return {};
}

/// The highest rate of several calls, each of which returns the amount that it did.
template <class Run>
double best_rate(int repeats, Run run) {
  double best = 0;
  for (int i = 0; i < repeats; ++i) {
    const Stopwatch watch;
    const double amount = run();
    best = std::max(best, amount / watch.seconds());
  }
  return best / 1e9;
}

}  // namespace

std::string cpu_model() {
  return lookup("/proc/cpuinfo", "model name", ':').value_or("unavailable");
}

std::string operating_system() {
  utsname system{};
  uname(&system);
  return fmt::format("{}, {}",
                     lookup("/etc/os-release", "PRETTY_NAME", '=').value_or(system.sysname),
                     system.machine);
}

double usable_memory_bytes() {
  const double physical =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  std::ifstream membership("/proc/self/cgroup");
  return std::min(physical, control_group_memory(membership));
}

std::optional<double> peak_resident_bytes() {
  const auto kibibytes = lookup("/proc/self/status", "VmHWM", ':');
  if (!kibibytes) return {};
  return 1024 * std::stod(*kibibytes);
}

void reset_peak_resident_bytes() {
  malloc_trim(0);
  std::ofstream("/proc/self/clear_refs") << "5";
}

double measure_peak_gflops() {
  return best_rate(20, [] { return kernels::spin_fma(2'000'000); });
}

double measure_bandwidth_gbs() {
  // Far more than one core's share of any last cache.
  const auto fitting =
      static_cast<Index>(usable_memory_bytes() / 256) * 2 / kernels::max_lanes * kernels::max_lanes;
  const Index size = std::min(Index{1} << 24, fitting);
  Vector a(size);
  const Vector b(size, 1);
  const Vector c(size, 2);
  return best_rate(10, [&] {
    kernels::triad(a, b, 3, c);
    return 3.0 * sizeof(double) * static_cast<double>(size);
  });
}

}  // namespace fdmstar
