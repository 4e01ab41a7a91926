#include "fdmstar/parallel/contention.hpp"

#include <gtest/gtest.h>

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

}  // namespace
}  // namespace fdmstar
