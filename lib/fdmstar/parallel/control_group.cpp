#include "fdmstar/parallel/control_group.hpp"

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>

#include "fdmstar/base/text.hpp"

namespace fdmstar {
namespace {

/// The folders of the groups that limit one resource. A batch system sets its limit on some group
/// above the process, and a container at the top.
std::vector<std::filesystem::path> group_folders(std::istream& membership,
                                                 const std::filesystem::path& root,
                                                 const std::string& controller) {
  std::vector<std::filesystem::path> folders;
  for (std::string line; std::getline(membership, line);) {
    const auto fields = split(line, ':');  // hierarchy:controllers:group
    if (fields.size() < 3) continue;
    const bool version_2 = fields[1].empty();
    if (!version_2 && std::ranges::count(split(fields[1], ','), controller) == 0) continue;
    std::filesystem::path folder = version_2 ? root : root / controller;
    const std::string group = line.substr(fields[0].size() + fields[1].size() + 2);
    for (const std::string& name : split(group, '/'))  // the first name is empty
      folders.push_back(folder /= name);
  }
  return folders;
}

}  // namespace

double control_group_memory(std::istream& membership, const std::filesystem::path& root) {
  double bytes = HUGE_VAL;
  for (const auto& folder : group_folders(membership, root, "memory")) {
    for (const char* file : {"memory.max", "memory.limit_in_bytes"}) {
      if (double limit = 0; std::ifstream(folder / file) >> limit) bytes = std::min(bytes, limit);
    }
  }
  return bytes;
}

double control_group_cpus(std::istream& membership, const std::filesystem::path& root) {
  double cpus = HUGE_VAL;
  for (const auto& folder : group_folders(membership, root, "cpu")) {
    double time = 0;
    double period = 0;
    if (!(std::ifstream(folder / "cpu.max") >> time >> period)) {
      std::ifstream(folder / "cpu.cfs_quota_us") >> time;
      std::ifstream(folder / "cpu.cfs_period_us") >> period;
    }
    if (time > 0 && period > 0) cpus = std::min(cpus, time / period);
  }
  return cpus;
}

double cpu_quota() {
  std::ifstream membership("/proc/self/cgroup");
  return control_group_cpus(membership);
}

double usable_memory_bytes() {
  const double physical =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  std::ifstream membership("/proc/self/cgroup");
  return std::min(physical, control_group_memory(membership));
}

}  // namespace fdmstar
