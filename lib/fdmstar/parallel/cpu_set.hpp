#pragma once

#include <sched.h>

#include <array>
#include <vector>

namespace fdmstar {

/// A set of the operating system's CPUs, which are hardware threads.
class CpuSet {
 public:
  CpuSet() = default;
  explicit CpuSet(const std::vector<int>& cpus);

  /// The CPUs that the calling thread may run on.
  static CpuSet of_this_thread();
  /// Confines the calling thread to this set. It is safe between fork and exec.
  void bind_this_thread() const;

  int count() const;
  /// In ascending order.
  std::vector<int> list() const;

  CpuSet& operator|=(const CpuSet& other);
  bool operator==(const CpuSet& other) const;

 private:
  /// One cpu_set_t holds 1024 CPUs, and Linux supports 8192.
  std::array<cpu_set_t, 8> bits_{};
};

}  // namespace fdmstar
