#pragma once

#include <filesystem>
#include <istream>

/// The least limits of a process's control groups and those above them; infinity if there is none.
namespace fdmstar {

/// `membership` has the lines of /proc/PID/cgroup, of version 1 or 2.
double control_group_memory(std::istream& membership,
                            const std::filesystem::path& root = "/sys/fs/cgroup");
/// The CPU time allowed per unit of time.
double control_group_cpus(std::istream& membership,
                          const std::filesystem::path& root = "/sys/fs/cgroup");

/// control_group_cpus for this process.
double cpu_quota();

/// Physical memory, or this process's limit if that is less.
double usable_memory_bytes();

}  // namespace fdmstar
