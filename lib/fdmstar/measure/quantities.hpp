#pragma once

#include <span>
#include <string>
#include <vector>

namespace fdmstar {

/// A PAPI event, and what one occurrence of it is worth.
struct WeightedEvent {
  std::string event;
  double weight = 1;
};

/// Something that users want counted, whichever events a CPU has for it.
struct Quantity {
  std::string name;
  /// Sums that give it on some CPU, the best first.
  std::vector<std::vector<WeightedEvent>> recipes;
};

std::span<const Quantity> quantities();

}  // namespace fdmstar
