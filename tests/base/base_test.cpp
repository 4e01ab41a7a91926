#include <gtest/gtest.h>

#include <filesystem>
#include <numeric>

#include "fdmstar/base/files.hpp"
#include "fdmstar/linalg/vector.hpp"
#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/parallel/memory_budget.hpp"
#include "fdmstar/parallel/threads.hpp"
#include "support/errors.hpp"

namespace fdmstar {
namespace {

TEST(Dot, SumsSquaresOfIntegersExactly) {
  for (const Index n : {0, 1, 31, 33, 4096, 10001}) {
    Vector x(n);
    std::iota(x.begin(), x.end(), 1);
    const Index expected = n * (n + 1) * (2 * n + 1) / 6;
    EXPECT_EQ(local_dot(x, x), static_cast<double>(expected));
  }
}

TEST(Dot, RoundsAlikeOnAnyNumberOfThreads) {
  Vector x(100001);
  for (std::size_t i = 0; i < x.size(); ++i) x[i] = uniform_noise(i);
  const double on_two = local_dot(x, x);
  EXPECT_NEAR(on_two / static_cast<double>(x.size()), 1.0 / 3, 0.01);
  for (const int threads : {1, 3}) {
    set_thread_count(threads);
    EXPECT_EQ(local_dot(x, x), on_two);
  }
}

TEST(ParallelFor, ThrowsTheErrorOfTheLowestIndex) {
  const auto body = [](Index i) {
    if (i >= 7) throw InputError("at " + std::to_string(i) + ".");
  };
  EXPECT_REFUSED(parallel_for(1000, body), "at 7.");
}

TEST(MemoryBudget, GivesTheEstimateAndTheLimit) {
  MemoryBudget budget(2e9);
  budget.reserve(1.5e9);
  EXPECT_THAT([&] { budget.reserve(1e9); },
              testing::ThrowsMessage<MemoryLimitError>(testing::ContainsRegex("2.5 GB.* 2 GB")));
}

TEST(Files, AFailedWriteLeavesNothingBehind) {
  const auto folder = std::filesystem::path(testing::TempDir()) / "fdmstar-files-test";
  std::filesystem::remove_all(folder);
  write_file(folder / "taken" / "a.txt", "first");
  write_file(folder / "taken" / "a.txt", "second");
  EXPECT_REFUSED(write_file(folder / "taken", "a folder is in the way"), "cannot write");
  EXPECT_EQ(read_file(folder / "taken" / "a.txt"), "second");
  EXPECT_EQ(std::distance(std::filesystem::recursive_directory_iterator(folder), {}), 2);
  EXPECT_REFUSED(read_file(folder), "Is a directory");
  std::filesystem::remove_all(folder);
}

}  // namespace
}  // namespace fdmstar
