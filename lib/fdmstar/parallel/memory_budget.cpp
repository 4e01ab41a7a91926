#include "fdmstar/parallel/memory_budget.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "fdmstar/parallel/communicator.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {

MemoryLimitError::MemoryLimitError(double estimate_bytes, double limit_bytes)
    : std::runtime_error(
          fmt::format("needs an estimated {} of memory or more; SolverOptions::memory_limit is {}",
                      format_bytes(estimate_bytes), format_bytes(limit_bytes))),
      estimate(estimate_bytes) {}

void MemoryBudget::reserve(double bytes) {
  estimate_ += bytes;
  if (communicator_.max(estimate_ - limit_) > 0)
    throw MemoryLimitError(communicator_.max(estimate_), communicator_.min(limit_));
}

bool MemoryBudget::try_reserve(double bytes) {
  if (communicator_.max(estimate_ + bytes - limit_) > 0) return false;
  estimate_ += bytes;
  return true;
}

double concurrent_bytes(std::vector<double> task_bytes) {
  std::ranges::sort(task_bytes, std::greater());
  task_bytes.resize(std::min<std::size_t>(task_bytes.size(), thread_count()));
  return std::accumulate(task_bytes.begin(), task_bytes.end(), 0.0);
}

std::string format_bytes(double bytes) {
  for (const char* unit : {"B", "kB", "MB", "GB"}) {
    if (bytes < 999.5) return fmt::format("{:.3g} {}", bytes, unit);
    bytes /= 1000;
  }
  return fmt::format("{:.3g} TB", bytes);
}

}  // namespace fdmstar
