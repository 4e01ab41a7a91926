#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "fdmstar/measure/papi.hpp"

namespace fdmstar {

/// PAPI events that fit together, counted on every thread from the moment this is made. Make it
/// after the thread count is set, and use it outside parallel loops.
class Counters : Pinned {
 public:
  explicit Counters(std::vector<std::string> events);
  ~Counters();

  const std::vector<std::string>& events() const { return events_; }

  /// The counts so far, summed over the threads. They are empty if some thread could not count.
  std::vector<std::optional<double>> read() const;

  /// Why some thread cannot count, or nothing.
  std::string warning() const;

 private:
  std::vector<std::string> events_;
  std::vector<std::unique_ptr<papi::ThreadEvents>> by_thread_;
};

}  // namespace fdmstar
