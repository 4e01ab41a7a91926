#pragma once

#include <vector>

#include "fdmstar/mesh/mesh.hpp"

namespace fdmstar {

enum class LengthRule {
  /// Fischer's: the mean distance between facing points of opposite facets.
  separation,
  /// Witte et al.'s: the mean arc length of the edges along the axis.
  arc_length,
};

/// For each cell, half the sides of a box that stands for it, along its reference axes. The third
/// is 1 in 2D.
std::vector<Point> box_half_lengths(const Mesh& mesh, LengthRule rule);

}  // namespace fdmstar
