#include "fdmstar/parallel/placement.hpp"

#include <gmock/gmock.h>
#include <malloc.h>
#include <sys/resource.h>

#include <cmath>

#include "fdmstar/fdmstar.hpp"
#include "fdmstar/linalg/vector.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {
namespace {

std::vector<std::vector<int>> cpus_by_thread() {
  std::vector<std::vector<int>> cpus(thread_count());
  on_each_thread([&] { cpus[thread_number()] = CpuSet::of_this_thread().list(); });
  return cpus;
}

TEST(Placement, SolvesLeaveAProgramsOwnPinningAlone) {
  const auto before = cpus_by_thread();
  const std::vector<int> all = available_cpus().list();
  if (all.size() < 2) GTEST_SKIP() << "it needs two CPUs";
  const auto solve_on = [](const std::vector<std::vector<int>>& pinned) {
    on_each_thread([&] { CpuSet(pinned[thread_number()]).bind_this_thread(); });
    Solution solution = solve({.mesh = box_mesh(2, 2)}, {{"threads", "2"}});
    EXPECT_EQ(cpus_by_thread(), pinned);
    return solution;
  };
  for (int repeat = 0; repeat < 2; ++repeat)
    EXPECT_THAT(solve_on({{all[1]}, {all[0]}}).json(), testing::HasSubstr("\"cpus\": 2"));
  EXPECT_THAT(solve_on({{all[0]}, {all[0]}}).message(), testing::HasSubstr("share 1 CPU"));
  solve_on(before);
}

TEST(Placement, WarnsOfAQuotaOnlyIfItThrottles) {
  EXPECT_THAT(placement_warnings({4, 8, 3.5}, 4), testing::IsEmpty());
  EXPECT_THAT(placement_warnings({4, 8, 2}, 4), testing::ElementsAre(testing::HasSubstr("quota")));
}

TEST(Placement, EachThreadIsTheFirstToTouchItsPartOfAVector) {
  const auto page_faults = [] {
    std::vector<long> faults(thread_count());
    on_each_thread([&] {
      rusage usage{};
      getrusage(RUSAGE_THREAD, &usage);
      faults[thread_number()] = usage.ru_minflt;
    });
    return faults;
  };
  constexpr Index huge_pages = 64;
  malloc_trim(0);  // so that no free block has its pages already
  const auto before = page_faults();
  const Vector zeros(huge_pages << 18);
  const auto between = page_faults();
  const Vector copied(zeros.begin(), zeros.end());
  const auto after = page_faults();
  for (int thread = 0; thread < 2; ++thread) {
    EXPECT_GE(between[thread] - before[thread], huge_pages / 2 - 1);
    EXPECT_GE(after[thread] - between[thread], huge_pages / 2 - 1);
  }
  EXPECT_EQ(copied.back(), 0);
}

}  // namespace
}  // namespace fdmstar
