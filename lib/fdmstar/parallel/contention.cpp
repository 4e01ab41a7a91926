#include "fdmstar/parallel/contention.hpp"

#include <algorithm>

namespace fdmstar {

void Contention::add_loop(double now, double length, double total_work, double most_work) {
  constexpr double least_stall = 0.5e-3;  // waking a thread takes less, and a time slice more
  constexpr double window = 20e-3;
  constexpr double shortest_pause = 0.1;
  constexpr double longest_pause = 2;
  length_ += length;
  work_ += total_work;
  if (length - most_work > least_stall) stalled_ += length - most_work;
  if (length_ < window) return;
  const bool crowded = stalled_ > length_ / 4 && work_ < length_;
  // It tries all threads again after each pause, and less often while that keeps failing.
  pause_ = crowded ? std::clamp(2 * pause_, shortest_pause, longest_pause) : pause_ / 2;
  if (crowded) alone_until_ = now + pause_;
  length_ = work_ = stalled_ = 0;
}

}  // namespace fdmstar
