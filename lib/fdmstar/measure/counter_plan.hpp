#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "fdmstar/measure/quantities.hpp"

namespace fdmstar {

/// Totals by name. What could not be counted is empty.
using Counts = std::vector<std::pair<std::string, std::optional<double>>>;

/// How to count what a user asked for on this CPU: with which events, and in how many passes.
class CounterPlan {
 public:
  /// One quantity or event of the request.
  struct Count {
    std::string name;
    /// None if it cannot be counted.
    std::vector<WeightedEvent> terms = {};
    /// The cause, and the remedy.
    std::string why_not = {};

    /// Such as "A + 2 B".
    std::string formula() const;
  };

  /// `request` has quantities, PAPI events, "all" or "none", separated by commas.
  CounterPlan(std::string_view request, int threads);

  const std::vector<Count>& counts() const { return counts_; }
  /// Groups of events that can be counted at the same time.
  const std::vector<std::vector<std::string>>& passes() const { return passes_; }

  /// Such as "cycles = PAPI_TOT_CYC; flops = A + 2 B".
  std::string formulas() const;
  /// What is unavailable, why, and what to do about it. Empty if everything is counted.
  std::string warning() const;

  /// The requested counts from the totals of the events of all passes. The quantity flops is named
  /// flops_measured, because a region's flops are the analytic count.
  Counts evaluate(const Counts& events) const;

 private:
  void add(const std::string& name);
  /// Why these events cannot be counted at the same time, or nothing if they can.
  std::optional<std::string> obstacle(const std::vector<std::string>& events) const;
  void schedule(const std::string& event);

  int threads_;
  int spare_files_ = 0;
  std::vector<Count> counts_;
  std::vector<std::vector<std::string>> passes_;
};

}  // namespace fdmstar
