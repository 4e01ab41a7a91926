#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fdmstar/space/constraints.hpp"

namespace fdmstar {

/// What a rigid motion of a body must leave as it is.
struct MotionLimits {
  struct HeldPoint {
    Point position;
    ComponentSet components;
  };
  std::vector<HeldPoint> points;
  /// Two points this far apart move alike.
  std::vector<Point> periods;
};

/// A rigid motion that the limits leave free, in words. `size` is the body's.
std::optional<std::string> free_motion(int dim, const MotionLimits& limits, double size);

}  // namespace fdmstar
