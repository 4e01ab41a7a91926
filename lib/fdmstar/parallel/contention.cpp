#include "fdmstar/parallel/contention.hpp"

#include <algorithm>

namespace fdmstar {

void Contention::add_loop(double now, double length, double work, double stall) {
  constexpr double window = 20e-3;
  constexpr double shortest_pause = 0.25;
  constexpr double longest_pause = 2;
  length_ += length;
  work_ += work;
  stalled_ += stall;
  const bool stalled = stalled_ > window / 4;
  if (length_ < window && !stalled) return;
  const bool crowded = stalled && work_ < 1.25 * length_;
  // It tries all threads again after each pause, and less often while that keeps failing.
  pause_ = crowded ? std::clamp(2 * pause_, shortest_pause, longest_pause) : pause_ / 2;
  if (crowded) alone_until_ = now + pause_;
  length_ = work_ = stalled_ = 0;
}

}  // namespace fdmstar
