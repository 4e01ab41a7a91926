#include "fdmstar/measure/machine.hpp"

#include <fmt/format.h>
#include <malloc.h>
#include <sched.h>
#include <sys/utsname.h>

#include <algorithm>
#include <fstream>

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

}  // namespace

std::string cpu_model() {
  const auto field = [](std::string_view key) { return lookup("/proc/cpuinfo", key, ':'); };
  if (const auto name = field("model name")) return *name;
  // Linux has no names for Arm CPUs.
  if (const auto part = field("CPU part"))
    return fmt::format("Arm implementer {}, part {}", field("CPU implementer").value_or("?"),
                       *part);
  return field("cpu\t").value_or("unavailable");
}

std::string operating_system() {
  utsname system{};
  uname(&system);
  return fmt::format("{}, {}",
                     lookup("/etc/os-release", "PRETTY_NAME", '=').value_or(system.sysname),
                     system.machine);
}

std::optional<std::string> frequency_governor() {
  std::ifstream file(
      fmt::format("/sys/devices/system/cpu/cpu{}/cpufreq/scaling_governor", sched_getcpu()));
  std::string name;
  return file >> name ? std::optional(name) : std::nullopt;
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

}  // namespace fdmstar
