#include <gtest/gtest.h>

#include <cstdlib>

#include "fdmstar/solver/system.hpp"

namespace {

/// Every test starts on two threads, whatever the one before it chose.
struct TwoThreads : testing::EmptyTestEventListener {
  void OnTestStart(const testing::TestInfo& /*test*/) override { fdmstar::prepare_runtime(2); }
};

}  // namespace

int main(int argc, char** argv) {
  setenv("RC_PARAMS", "seed=2022 max_success=20", 0);
  testing::InitGoogleTest(&argc, argv);
  testing::UnitTest::GetInstance()->listeners().Append(new TwoThreads);
  return RUN_ALL_TESTS();
}
