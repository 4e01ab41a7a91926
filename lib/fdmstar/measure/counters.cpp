#include "fdmstar/measure/counters.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <mutex>
#include <utility>

#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {

Counters::Counters(std::vector<std::string> events)
    : events_(std::move(events)), by_thread_(thread_count()) {
  on_each_thread(
      [&] { by_thread_[thread_number()] = std::make_unique<papi::ThreadEvents>(events_); });
}

Counters::~Counters() {
  const ThreadCountKeeper same_threads(static_cast<int>(by_thread_.size()));
  on_each_thread([&] { by_thread_[thread_number()].reset(); });
}

std::string Counters::warning() const {
  for (const auto& thread : by_thread_) {
    if (thread && thread->fault()) {
      return fmt::format("unavailable: {}: not every thread can count them ({}); use fewer threads",
                         fmt::join(events_, ", "), *thread->fault());
    }
  }
  return "";
}

std::vector<std::optional<double>> Counters::read() const {
  std::vector<std::optional<double>> totals(events_.size(), 0.0);
  std::mutex summing;
  on_each_thread([&] {
    const auto counts = by_thread_[thread_number()]->read();
    const std::scoped_lock lock(summing);
    for (std::size_t k = 0; k < counts.size(); ++k)
      totals[k] = totals[k] && counts[k] ? std::optional(*totals[k] + *counts[k]) : std::nullopt;
  });
  return totals;
}

}  // namespace fdmstar
