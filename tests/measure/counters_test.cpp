// The real PAPI path, through an event that this program defines in software.

#include <gmock/gmock.h>

#ifdef FDMSTAR_HAS_SDE
#include <papi.h>
#include <sde_lib.h>
#endif

#include "fdmstar/measure/profile.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {
namespace {

TEST(Counters, RegionsCountEventsSummedOverThreads) {
#ifndef FDMSTAR_HAS_SDE
  GTEST_SKIP() << "this build has no PAPI with software-defined events";
#else
  papi::hardware_fault();  // starts PAPI
  if (PAPI_get_component_index("sde") < 0) GTEST_SKIP() << "this PAPI has no component sde";
  static long long ticks = 100;
  papi_sde_register_counter(papi_sde_init("FDMSTAR_TEST"), "TICKS", PAPI_SDE_RO | PAPI_SDE_DELTA,
                            PAPI_SDE_long_long, &ticks);
  for (const int threads : {1, 2}) {
    set_thread_count(threads);
    Profile profile;
    const CounterPlan plan("NO_SUCH_EVENT, sde:::FDMSTAR_TEST::TICKS", threads);
    EXPECT_THAT(plan.warning(), testing::AllOf(testing::HasSubstr("NO_SUCH_EVENT"),
                                               testing::Not(testing::HasSubstr("TICKS"))));
    EXPECT_EQ(profile.count_events(plan.passes().at(0)), "");
    Region& outer = profile.region("outer");
    Region& inner = profile.region("inner");
    {
      const Profile::Scope whole(profile, outer);
      for (int call = 0; call < 3; ++call) {
        ticks += 1;
        const Profile::Scope part(profile, inner, Work{5, 7});
        ticks += 10;
      }
    }
    // Every thread sees all changes of the one counter.
    EXPECT_EQ(plan.evaluate(inner.events).at(1).second, 30 * threads);
    EXPECT_EQ(plan.evaluate(outer.events).at(1).second, 33 * threads);
    EXPECT_EQ(plan.evaluate(inner.events).at(0).second, std::nullopt);
    EXPECT_EQ(inner.calls, 3);
    EXPECT_EQ(inner.work->flops, 15);
  }
#endif
}

}  // namespace
}  // namespace fdmstar
