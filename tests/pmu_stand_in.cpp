// Preloaded, this stands in for a CPU's performance monitoring unit. Every hardware event becomes
// the thread's clock, and a group holds at most STAND_IN_COUNTERS events. If STAND_IN_ERRNO is set,
// hardware events fail with that error. It tests the plumbing, not the counts.

#include <dlfcn.h>
#include <linux/perf_event.h>
#include <sys/syscall.h>

#include <array>
#include <cerrno>
#include <cstdarg>
#include <cstdlib>

namespace {

int setting(const char* name, int otherwise) {
  const char* text = std::getenv(name);
  return text == nullptr ? otherwise : std::atoi(text);
}

/// By the file descriptor of the group's leader.
std::array<int, 1 << 16> group_sizes;

}  // namespace

extern "C" long syscall(long number, ...) {
  static const auto real = reinterpret_cast<long (*)(long, ...)>(dlsym(RTLD_NEXT, "syscall"));
  std::array<long, 6> a{};
  va_list arguments;
  va_start(arguments, number);
  for (long& argument : a) argument = va_arg(arguments, long);  // NOLINT(clang-analyzer-valist.*)
  va_end(arguments);
  if (number != SYS_perf_event_open) return real(number, a[0], a[1], a[2], a[3], a[4], a[5]);

  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  perf_event_attr event = *reinterpret_cast<const perf_event_attr*>(a[0]);
  const int leader = static_cast<int>(a[3]);
  if (event.type != PERF_TYPE_SOFTWARE) {
    const bool full = leader >= 0 && group_sizes.at(leader) >= setting("STAND_IN_COUNTERS", 6);
    if (const int error = setting("STAND_IN_ERRNO", full ? EINVAL : 0)) {
      errno = error;
      return -1;
    }
    event.type = PERF_TYPE_SOFTWARE;
    event.config = PERF_COUNT_SW_TASK_CLOCK;
    event.config1 = 0;
    event.precise_ip = 0;
  }
  const long descriptor = real(number, &event, a[1], a[2], a[3], a[4]);
  if (descriptor >= 0 && leader < 0) group_sizes.at(descriptor) = 1;
  if (descriptor >= 0 && leader >= 0) ++group_sizes.at(leader);
  return descriptor;
}
