#include "fdmstar/parallel/cpu_set.hpp"

namespace fdmstar {

CpuSet::CpuSet(const std::vector<int>& cpus) {
  for (const int cpu : cpus) CPU_SET_S(cpu, sizeof bits_, bits_.data());
}

CpuSet CpuSet::of_this_thread() {
  CpuSet set;
  sched_getaffinity(0, sizeof set.bits_, set.bits_.data());
  return set;
}

void CpuSet::bind_this_thread() const { sched_setaffinity(0, sizeof bits_, bits_.data()); }

int CpuSet::count() const { return CPU_COUNT_S(sizeof bits_, bits_.data()); }

std::vector<int> CpuSet::list() const {
  std::vector<int> cpus;
  for (int cpu = 0, missing = count(); missing > 0; ++cpu) {
    if (!CPU_ISSET_S(cpu, sizeof bits_, bits_.data())) continue;
    cpus.push_back(cpu);
    --missing;
  }
  return cpus;
}

CpuSet& CpuSet::operator|=(const CpuSet& other) {
  CPU_OR_S(sizeof bits_, bits_.data(), bits_.data(), other.bits_.data());
  return *this;
}

bool CpuSet::operator==(const CpuSet& other) const {
  return CPU_EQUAL_S(sizeof bits_, bits_.data(), other.bits_.data());
}

}  // namespace fdmstar
