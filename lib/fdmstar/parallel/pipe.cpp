#include "fdmstar/parallel/pipe.hpp"

#include <sys/ioctl.h>
#include <sys/stat.h>

#include <thread>

namespace fdmstar {

bool wait_until_read(int descriptor, std::chrono::milliseconds limit) {
  struct stat file = {};
  if (fstat(descriptor, &file) != 0 || !S_ISFIFO(file.st_mode)) return true;
  const auto deadline = std::chrono::steady_clock::now() + limit;
  int unread = 0;
  while (ioctl(descriptor, FIONREAD, &unread) == 0 && unread > 0) {
    if (std::chrono::steady_clock::now() >= deadline) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return true;
}

}  // namespace fdmstar
