#pragma once

#include <functional>

namespace fdmstar {

/// Decides when parallel loops should run on the calling thread alone.
///
/// A loop ends only when all its threads have had a CPU. Beside busy processes that can take a
/// whole time slice for each loop, and the threads together do less than one would. The loops share
/// their work out in the same way either way, so results do not change. All times are in seconds.
class Contention {
 public:
  bool calls_for_one_thread(double now) const { return now < alone_until_; }

  /// Of a loop that ended at `now`: its length, the CPU time of all its threads, and how long it
  /// waited for a CPU.
  void add_loop(double now, double length, double work, double stall);

 private:
  double length_ = 0;  // these three since the last decision
  double work_ = 0;
  double stalled_ = 0;
  double pause_ = 0;
  double alone_until_ = 0;
};

/// Runs a parallel loop's body as a team of one, in which no library starts threads.
void run_alone(const std::function<void()>& body);

/// Inside run_alone, the thread count outside it. Otherwise 0.
int suspended_thread_count();

}  // namespace fdmstar
