#include "harness/ranking/ranking.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <random>
#include <set>
#include <sstream>

#include "fdmstar/measure/load.hpp"
#include "harness/ranking/rounds.hpp"

namespace fdmstar {
namespace {

/// A machine whose speed drifts, and on which one run in ten takes twice as long.
struct SimulatedMachine {
  std::vector<double> costs;
  double noise = 0.08;
  double now = 0;
  std::vector<int> calls = {};

  std::vector<Samples> run(const RoundsPolicy& policy) {
    std::mt19937 random(policy.seed);
    const auto time_of = [&](int method) {
      calls.push_back(method);
      const double seconds = costs[method] * (1.3 + 0.3 * std::sin(now / 3)) *
                             std::exp(noise * std::normal_distribution<>()(random)) *
                             (random() % 10 == 0 ? 2 : 1);
      now += seconds;
      return std::optional(seconds);
    };
    return run_rounds(std::vector<Samples>(costs.size()), policy, time_of, [&] { return now; });
  }
};

TEST(Ranking, AVerdictOutlastsAChangeOfTheMachinesSpeed) {
  Samples fast{1, 1.01, 0.99, 1, 1.02, 1};
  const Samples slow{1.25, 1.26, 1.24, 1.25, 1.27, 1.25};
  fast.resize(40, 1.6);
  const Ranking ranking({slow, fast, fast});
  EXPECT_THAT(ranking.ranks(), testing::ElementsAre(3, 1, 1));
  EXPECT_DOUBLE_EQ(ranking.ratio(0, 1), 1.25);
}

TEST(Ranking, StudentsQuantilesAreThoseOfTheTables) {
  EXPECT_NEAR(student_quantile(0.95, 1), 12.706, 1e-3);
  EXPECT_NEAR(student_quantile(0.95, 2), 4.303, 1e-3);
  EXPECT_NEAR(student_quantile(0.99, 5), 4.032, 1e-3);
  EXPECT_NEAR(student_quantile(0.95, 30), 2.042, 1e-3);
}

TEST(Ranking, IntervalsCoverTheTrueRatio) {
  for (const int repeats : {3, 8, 30}) {
    int covered = 0;
    for (std::uint32_t seed = 0; seed < 400; ++seed) {
      const Ranking ranking(SimulatedMachine{{0.1, 0.15}}.run({.repeats = repeats, .seed = seed}));
      const auto interval = *ranking.interval(1, 0);
      covered += interval.low <= 1.5 && 1.5 <= interval.high ? 1 : 0;
    }
    EXPECT_GE(covered, 370) << repeats;
  }
}

TEST(Ranking, TwinsShareARankAndASlowdownOfAQuarterIsFound) {
  int twins_split = 0;
  int slowdowns_found = 0;
  for (std::uint32_t seed = 0; seed < 200; ++seed) {
    const auto twins = Ranking(SimulatedMachine{{0.1, 0.1}}.run({.seed = seed})).ranks();
    twins_split += twins[0] != twins[1] ? 1 : 0;
    const auto unequal = Ranking(SimulatedMachine{{0.125, 0.1}}.run({.seed = seed})).ranks();
    slowdowns_found += unequal == std::vector{2, 1} ? 1 : 0;
  }
  EXPECT_LE(twins_split, 10);
  EXPECT_GE(slowdowns_found, 190);
}

TEST(Ranking, TiesDoNotChain) {
  const auto steady = [](double seconds) { return Samples(20, seconds); };
  const Ranking ranking({steady(2), steady(1.03), {}, steady(1), steady(1.015)});
  EXPECT_TRUE(ranking.tells_apart(1, 3));
  EXPECT_EQ(ranking.ranks(), (std::vector{4, 2, 0, 1, 1}));
}

TEST(Ranking, SingleRunsHaveNoIntervalsAndNoOrder) {
  const Ranking ranking({{1}, {5}});
  EXPECT_FALSE(ranking.interval(1, 0));
  EXPECT_EQ(ranking.ranks(), (std::vector{1, 1}));
}

TEST(Rounds, TheBudgetGoesToTheCloseContests) {
  SimulatedMachine machine{{0.1, 3, 0.1}};
  const auto samples = machine.run({.budget = 20});
  EXPECT_LE(samples[1].size(), 3);
  EXPECT_GE(samples[0].size(), 15);
  EXPECT_EQ(samples[0].size(), samples[2].size());
  EXPECT_LT(machine.now, 21);
}

TEST(Rounds, SlowMethodsLeaveTheLeadersTheirRounds) {
  const auto samples = SimulatedMachine{{0.3, 0.36, 0.9, 0.9, 1, 1}}.run({.budget = 13});
  EXPECT_GE(samples[0].size(), 4);
  EXPECT_GE(samples[1].size(), 4);
}

TEST(Rounds, EachHasEveryMethodOnceInASeededOrder) {
  const auto calls = [](std::uint32_t seed) {
    SimulatedMachine machine{{1, 1, 100}};
    machine.run({.repeats = 30, .seed = seed});
    return machine.calls;
  };
  const std::vector<int> order = calls(1);
  ASSERT_EQ(order.size(), 90);
  std::set<std::vector<int>> rounds;
  for (auto at = order.begin(); at != order.end(); at += 3)
    EXPECT_THAT(*rounds.emplace(at, at + 3).first, testing::UnorderedElementsAre(0, 1, 2));
  EXPECT_GE(rounds.size(), 5);
  EXPECT_EQ(order, calls(1));
  EXPECT_NE(order, calls(2));
}

TEST(Rounds, MethodsThatGiveNoTimeLeave) {
  const auto samples = run_rounds(
      {{}, {}}, {}, [](int) { return std::optional<double>(); }, [] { return 0.0; });
  EXPECT_THAT(samples, testing::Each(testing::IsEmpty()));
}

TEST(Load, OnlyOthersWorkOnOurCpusCounts) {
  std::istringstream statistics(
      "cpu  900 0 0 0 0 0 0 0\ncpu0 500 0 0 0 0 0 0 0\ncpu1 300 50 50 7 0 0 0 100 0 0\n");
  CpuTimes after = read_cpu_times(statistics, {1}, 0.01);
  after.wall = 5;
  after.own = 2;
  EXPECT_THAT(load_warnings({}, after),
              testing::ElementsAre(testing::HasSubstr("0.4 CPUs"), testing::HasSubstr("20%")));
  EXPECT_THAT(load_warnings({}, {.wall = 5, .busy = 10, .own = 9.9}), testing::IsEmpty());
}

}  // namespace
}  // namespace fdmstar
