#pragma once

#include "fdmstar/fdmstar.hpp"
#include "fdmstar/records/record.hpp"
#include "fdmstar/solver/core.hpp"

namespace fdmstar {

struct Solution::Data {
  DiscreteFunction u;
  Record record;
  /// The problem's mesh, which identifies the solutions that may be combined.
  std::weak_ptr<const Mesh> given_mesh;
};

}  // namespace fdmstar
