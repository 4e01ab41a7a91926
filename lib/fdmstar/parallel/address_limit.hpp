#pragma once

#include <sys/resource.h>

#include <initializer_list>

namespace fdmstar {

/// Whether ulimit -v or -d applies, as under some batch systems. It can be called before the C
/// library is set up.
inline bool address_space_is_limited() {
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    if (rlimit limit{}; getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
      return true;
  }
  return false;
}

}  // namespace fdmstar
