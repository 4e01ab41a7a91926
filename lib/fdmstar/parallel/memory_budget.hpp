#pragma once

#include <limits>
#include <stdexcept>
#include <string>
#include <vector>
#include "fdmstar/parallel/communicator.hpp"

namespace fdmstar {

/// The estimated memory exceeds the limit. The message gives both.
struct MemoryLimitError : std::runtime_error {
  MemoryLimitError(double estimate_bytes, double limit_bytes);
  double estimate;
};

/// A running estimate of peak memory. Set-up reserves what it needs before it allocates.
class MemoryBudget {
 public:
  explicit MemoryBudget(double limit_bytes = std::numeric_limits<double>::infinity(),
                        Communicator communicator = {})
      : limit_(limit_bytes), communicator_(std::move(communicator)) {}

  /// From now on only these processes take part.
  void restrict_to(Communicator communicator) { communicator_ = std::move(communicator); }

  /// Adds to the estimate, and throws MemoryLimitError if it then exceeds the limit. All processes
  /// of the communicator call it, and all throw if one must.
  void reserve(double bytes);

  /// The same for something that is optional: says whether it fits, and adds it only then.
  bool try_reserve(double bytes);

  double estimate() const { return estimate_; }

 private:
  double limit_;
  Communicator communicator_;
  double estimate_ = 0;
};

/// The most that a parallel loop holds at once, if each of its tasks needs that many bytes.
double concurrent_bytes(std::vector<double> task_bytes);

/// Three digits and a decimal unit, such as "1.25 GB".
std::string format_bytes(double bytes);

}  // namespace fdmstar
