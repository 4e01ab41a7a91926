#include "fdmstar/measure/load.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <fstream>
#include <set>
#include <sstream>

#include "fdmstar/parallel/placement.hpp"

namespace fdmstar {

CpuTimes read_cpu_times(std::istream& statistics, const std::vector<int>& cpus, double tick) {
  std::set<std::string> names;
  for (const int cpu : cpus) names.insert(fmt::format("cpu{}", cpu));
  CpuTimes times;
  for (std::string line; std::getline(statistics, line);) {
    std::istringstream words(line);
    std::string name;
    if (!(words >> name) || !names.contains(name)) continue;
    std::array<double, 8> ticks{};  // user, nice, system, idle, iowait, irq, softirq, steal
    for (double& count : ticks) words >> count;
    times.busy += tick * (ticks[0] + ticks[1] + ticks[2]);
    times.stolen += tick * ticks[7];
  }
  return times;
}

CpuTimes cpu_times_now() {
  std::ifstream statistics("/proc/stat");
  CpuTimes times = read_cpu_times(statistics, available_cpus().list(),
                                  1 / static_cast<double>(sysconf(_SC_CLK_TCK)));
  times.wall =
      std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
  for (const auto who : {RUSAGE_SELF, RUSAGE_CHILDREN}) {
    rusage usage{};
    getrusage(who, &usage);
    for (const timeval& time : {usage.ru_utime, usage.ru_stime})
      times.own += static_cast<double>(time.tv_sec) + 1e-6 * static_cast<double>(time.tv_usec);
  }
  return times;
}

std::vector<std::string> load_warnings(const CpuTimes& before, const CpuTimes& after) {
  constexpr double shortest = 0.5;  // the kernel counts in ticks of 10 ms
  const double wall = after.wall - before.wall;
  if (wall < shortest) return {};
  const double busy = after.busy - before.busy;
  const double others = (busy - (after.own - before.own)) / wall;
  const double stolen = after.stolen - before.stolen;
  std::vector<std::string> warnings;
  if (others > 0.25)
    warnings.push_back(
        fmt::format("the machine is busy: other processes used {:.1f} CPUs", others));
  if (stolen > 0.05 * (busy + stolen))
    warnings.push_back(
        fmt::format("the machine is throttled: its host took {:.0f}% of the CPU time",
                    100 * stolen / (busy + stolen)));
  return warnings;
}

}  // namespace fdmstar
