#include "fdmstar/measure/counter_access.hpp"

#include <fmt/format.h>
#include <linux/perf_event.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>

#include "fdmstar/measure/papi.hpp"

namespace fdmstar {
namespace {

/// The error with which the kernel refuses to count this thread's cycles, or 0.
int kernel_refusal() {
  perf_event_attr event{};
  event.size = sizeof event;
  event.type = PERF_TYPE_HARDWARE;
  event.config = PERF_COUNT_HW_CPU_CYCLES;
  event.disabled = event.exclude_kernel = event.exclude_hv = 1;
  const long descriptor = syscall(SYS_perf_event_open, &event, 0, -1, -1, 0);
  if (descriptor < 0) return errno;
  close(static_cast<int>(descriptor));
  return 0;
}

std::string explain_refusal(int error) {
  if (error == ENOENT || error == ENODEV || error == EOPNOTSUPP) {
    return "the kernel finds no performance monitoring unit (PMU). In a virtual machine, enable "
           "its "
           "virtual PMU, or run on the host";
  }
  if (error == ENOSYS) return "this kernel, or the sandbox around this process, has no perf events";
  if (error != EACCES && error != EPERM)
    return fmt::format("the kernel refuses perf events: {}", std::strerror(error));
  int paranoia = 0;
  std::ifstream("/proc/sys/kernel/perf_event_paranoid") >> paranoia;
  return fmt::format(
      "the kernel denies access to the counters, and kernel.perf_event_paranoid is {}. {}",
      paranoia,
      paranoia > 2 ? "Have an administrator set it to 2 or less"
                   : "That allows it, so a container or a security policy forbids "
                     "perf_event_open; in Docker, add --cap-add PERFMON");
}

}  // namespace

std::optional<std::string> why_no_counters() {
  const int error = kernel_refusal();
#ifndef FDMSTAR_HAS_PAPI
  return "this fdmstar was built without PAPI. Install it and build again" +
         (error == 0 ? "" : ". Besides, " + explain_refusal(error));
#else
  if (error != 0) return explain_refusal(error);
  const auto fault = papi::hardware_fault();
  if (!fault) return {};
  return fmt::format(
      "the kernel has counters, but PAPI cannot use them ({}). Build with a newer PAPI and "
      "libpfm4, which know this CPU",
      *fault);
#endif
}

int spare_file_descriptors() {
  constexpr std::ptrdiff_t kept_for_other_files = 64;
  rlimit limit{};
  getrlimit(RLIMIT_NOFILE, &limit);
  const rlimit raised{limit.rlim_max, limit.rlim_max};
  if (setrlimit(RLIMIT_NOFILE, &raised) == 0) limit = raised;
  std::error_code unlisted;
  const std::filesystem::directory_iterator open("/proc/self/fd", unlisted);
  const auto most = static_cast<std::ptrdiff_t>(std::min<rlim_t>(limit.rlim_cur, 1 << 20));
  return static_cast<int>(most - std::distance(begin(open), end(open)) - kept_for_other_files);
}

}  // namespace fdmstar
