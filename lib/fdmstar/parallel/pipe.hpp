#pragma once

#include <chrono>

namespace fdmstar {

/// If the file descriptor is a pipe, waits until its reader has taken all that was written, but
/// no longer than the limit. Returns false if something is still unread.
bool wait_until_read(int descriptor, std::chrono::milliseconds limit);

}  // namespace fdmstar
