#pragma once

#include "fdmstar/relax/user_level.hpp"
#include "interpreter.hpp"

namespace fdmstar::python {

/// Python's hold on a RelaxationContext, which it may outlive.
struct LevelHandle {
  PartsMutex mutex;
  int threads;
  /// Null once it is gone. The mutex guards it.
  const RelaxationContext* context;
  /// What keeps it alive, if anything does.
  std::shared_ptr<const void> owner = {};
};

}  // namespace fdmstar::python
