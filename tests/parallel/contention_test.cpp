#include "fdmstar/parallel/contention.hpp"

#include <gtest/gtest.h>
#include <omp.h>

#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {
namespace {

/// The share of ten seconds for which loops run alone, if in a team each takes `length`, of which
/// its threads work for `work` and wait for a CPU for `stall`.
double share_alone(int threads, double length, double work, double stall) {
  constexpr double duration = 10;
  Contention contention;
  double alone = 0;
  for (int loop = 0; loop * length < duration; ++loop) {
    if (contention.calls_for_one_thread(loop * length)) {
      alone += length;
    } else {
      contention.add_loop((loop + 1) * length, length, threads * work, stall);
    }
  }
  return alone / duration;
}

TEST(Contention, LoopsRunAloneOnlyWhileStallsMakeTheTeamSlowerThanOneThread) {
  EXPECT_GT(share_alone(2, 4e-3, 1e-4, 3.9e-3), 0.95);
  EXPECT_LT(share_alone(2, 4e-3, 1e-4, 3.9e-3), 1);
  EXPECT_EQ(share_alone(2, 1e-3, 0.9e-3, 0), 0);
  EXPECT_EQ(share_alone(64, 4e-3, 1e-3, 3e-3), 0);  // stalled, but still quicker
  EXPECT_EQ(share_alone(2, 1e-5, 1e-6, 0), 0);      // only the overhead of short loops
}

TEST(Contention, LibrariesInsideALoneLoopGetTheThreadsThatTheyAreToldOf) {
  const ThreadCountKeeper keeper(3);
  run_alone([] {
    int team = 0;
#pragma omp parallel num_threads(4) reduction(+ : team)
    ++team;
    EXPECT_EQ(team, 1);
    EXPECT_EQ(omp_get_max_threads(), 1);
    EXPECT_EQ(thread_count(), 3);  // work is shared out as in a team
  });
  EXPECT_EQ(omp_get_max_threads(), 3);
  EXPECT_EQ(omp_get_max_active_levels(), 1);
}

}  // namespace
}  // namespace fdmstar
