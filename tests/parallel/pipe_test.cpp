#include "fdmstar/parallel/pipe.hpp"

#include <gtest/gtest.h>
#include <poll.h>
#include <unistd.h>

#include <array>
#include <cstdio>
#include <thread>

namespace fdmstar {
namespace {

class PipeWithTwoBytes : public testing::Test {
 protected:
  void SetUp() override {
    ASSERT_EQ(pipe(ends_.data()), 0);
    ASSERT_EQ(write(writing_end(), "ab", 2), 2);
  }
  void TearDown() override {
    for (const int end : ends_) close(end);
  }

  [[nodiscard]] int reading_end() const { return ends_[0]; }
  [[nodiscard]] int writing_end() const { return ends_[1]; }

 private:
  std::array<int, 2> ends_{-1, -1};
};

TEST_F(PipeWithTwoBytes, TheWriterWaitsForASlowReader) {
  const std::jthread reader([this] {
    for (int count = 0; count < 2; ++count) {
      std::this_thread::sleep_for(std::chrono::milliseconds(20));
      char byte = 0;
      EXPECT_EQ(read(reading_end(), &byte, 1), 1);
    }
  });
  EXPECT_TRUE(wait_until_read(writing_end(), std::chrono::minutes(1)));
  pollfd readable{.fd = reading_end(), .events = POLLIN, .revents = 0};
  EXPECT_EQ(poll(&readable, 1, 0), 0);
}

TEST_F(PipeWithTwoBytes, TheWriterGivesUpIfNobodyReads) {
  EXPECT_FALSE(wait_until_read(writing_end(), std::chrono::milliseconds(5)));
}

TEST(WaitUntilRead, AFileHasNoReaderToWaitFor) {
  std::FILE* file = std::tmpfile();
  ASSERT_NE(file, nullptr);
  EXPECT_EQ(pwrite(fileno(file), "ab", 2, 0), 2);
  EXPECT_TRUE(wait_until_read(fileno(file), std::chrono::milliseconds(5)));
  std::fclose(file);
}

}  // namespace
}  // namespace fdmstar
