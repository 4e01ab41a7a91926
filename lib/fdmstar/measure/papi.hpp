#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "fdmstar/linalg/linear_operator.hpp"

/// All that calls PAPI. In a build without it, nothing can be counted.
namespace fdmstar::papi {

/// Why PAPI has no access to the CPU's counters, or nothing if it has.
std::optional<std::string> hardware_fault();

/// The number of native events behind a preset or native event, if this CPU has it.
std::optional<int> native_events(const std::string& event);

/// Events that the calling thread counts from the moment this is made. Only that thread may use or
/// destroy it.
class ThreadEvents : Pinned {
 public:
  explicit ThreadEvents(std::span<const std::string> events);
  ~ThreadEvents();

  /// PAPI's reason, if some event cannot be counted beside the others.
  const std::optional<std::string>& fault() const { return fault_; }

  /// The counts so far. They are empty after a fault.
  std::vector<std::optional<double>> read() const;

 private:
  /// PAPI keeps the events of each of its components in a set of their own.
  struct EventSet {
    int component;
    int handle;
    std::vector<std::size_t> events;
  };

  int add(const std::string& event, std::size_t position);

  std::size_t size_;
  std::vector<EventSet> sets_;
  std::optional<std::string> fault_;
};

}  // namespace fdmstar::papi
