#include "fdmstar/parallel/contention.hpp"

#include <omp.h>

#include <algorithm>

namespace fdmstar {
namespace {

thread_local int suspended_threads = 0;

}  // namespace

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

void run_alone(const std::function<void()>& body) {
  if (omp_get_level() > 0) {
#pragma omp parallel num_threads(1)
    body();
    return;
  }
  // CHOLMOD asks for 4 threads whatever the setting, so nesting is forbidden. An OpenBLAS built
  // with OpenMP counts on as many threads as the setting says, and would wait for them for ever.
  const int levels = omp_get_max_active_levels();
  omp_set_max_active_levels(0);
  suspended_threads = omp_get_max_threads();
#pragma omp parallel num_threads(1)
  {
    omp_set_num_threads(1);
    body();
  }
  suspended_threads = 0;
  omp_set_max_active_levels(levels);
}

int suspended_thread_count() { return suspended_threads; }

}  // namespace fdmstar
