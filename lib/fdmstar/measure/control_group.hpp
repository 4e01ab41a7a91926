#pragma once

#include <filesystem>
#include <istream>

namespace fdmstar {

/// The least limit on memory, in bytes, of a process's control groups and those above them, or
/// infinity. `membership` has the lines of /proc/PID/cgroup, of version 1 or 2.
double control_group_memory(std::istream& membership,
                            const std::filesystem::path& root = "/sys/fs/cgroup");

}  // namespace fdmstar
