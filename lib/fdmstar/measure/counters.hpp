#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fdmstar/base/linear_operator.hpp"

namespace fdmstar {

/// PAPI events, counted on every thread from the moment this is made. Make it after the thread
/// count is set, and use it outside parallel loops.
class Counters : Pinned {
 public:
  /// An event that cannot be counted is no error: it reads as empty.
  explicit Counters(std::vector<std::string> events);
  ~Counters();

  const std::vector<std::string>& events() const { return events_; }

  /// The counts so far, summed over the threads.
  std::vector<std::optional<double>> read() const;

  /// Which events are unavailable, why, and what to do about it. Empty if all are counted.
  const std::string& warning() const { return warning_; }

 private:
  /// PAPI keeps the events of each of its components in a set of their own.
  struct EventSet {
    int component;
    int handle;
    std::vector<std::size_t> events;
  };

  int add(std::vector<EventSet>& sets, std::size_t event) const;
  void start(std::vector<EventSet>& sets);
  void explain();

  std::vector<std::string> events_;
  std::vector<int> errors_;                  // by event; 0 if it is counted
  std::vector<std::vector<EventSet>> sets_;  // by thread
  std::string warning_;
};

}  // namespace fdmstar
