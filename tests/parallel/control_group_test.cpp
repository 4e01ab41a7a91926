#include "fdmstar/parallel/control_group.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <fstream>
#include <sstream>

namespace fdmstar {
namespace {

TEST(ControlGroup, TheLeastLimitAboveTheProcessHoldsInBothVersions) {
  const auto root = std::filesystem::path(testing::TempDir()) / "fdmstar-control-group-test";
  std::filesystem::remove_all(root);
  const auto set = [&](const char* file, const char* text) {
    create_directories((root / file).parent_path());
    std::ofstream(root / file) << text << '\n';
  };
  const auto limit = [&](const char* lines) {
    std::istringstream membership(lines);
    return control_group_memory(membership, root);
  };
  EXPECT_TRUE(std::isinf(limit("0::/\n")));

  set("memory/memory.limit_in_bytes", "9000");
  set("memory/slurm/job/memory.limit_in_bytes", "2000");
  set("memory/slurm/job/step/memory.limit_in_bytes", "9223372036854771712");
  set("memory/slurm/other/memory.limit_in_bytes", "1000");
  EXPECT_EQ(limit("5:cpu:/slurm/other\n4:memory:/slurm/job/step\n0::/\n"), 2000);
  EXPECT_EQ(limit("4:memory:/not/mounted/here\n"), 9000);

  set("a:b/memory.max", "3000");
  set("a:b/step/memory.max", "max");
  EXPECT_EQ(limit("0::/a:b/step\n"), 3000);
  set("memory.max", "500");
  EXPECT_EQ(limit("0::/\n"), 500);

  const auto quota = [&](const char* lines) {
    std::istringstream membership(lines);
    return control_group_cpus(membership, root);
  };
  set("a:b/step/cpu.max", "max 100000");
  EXPECT_TRUE(std::isinf(quota("0::/a:b/step\n")));
  set("a:b/cpu.max", "250000 100000");
  EXPECT_EQ(quota("0::/a:b/step\n"), 2.5);
  set("cpu/cpu.cfs_quota_us", "-1");
  set("cpu/cpu.cfs_period_us", "100000");
  set("cpu/job/cpu.cfs_quota_us", "50000");
  set("cpu/job/cpu.cfs_period_us", "100000");
  EXPECT_EQ(quota("3:cpuset:/job\n2:cpu,cpuacct:/\n"), HUGE_VAL);
  EXPECT_EQ(quota("2:cpu,cpuacct:/job\n"), 0.5);
  std::filesystem::remove_all(root);
}

}  // namespace
}  // namespace fdmstar
