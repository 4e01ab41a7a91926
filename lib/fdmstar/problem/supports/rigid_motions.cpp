#include "fdmstar/problem/supports/rigid_motions.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "fdmstar/base/points.hpp"

namespace fdmstar {
namespace {

/// A lever that is shorter than this share of the body holds nothing.
constexpr double shortest_lever = 1e-6;

/// The motion r -> along + about x r, or a linear functional of such motions.
struct Twist {
  Point along;
  Point about;
};

Point unit_vector(int axis) {
  Point unit{};
  unit[axis] = 1;
  return unit;
}

double pairing(const Twist& a, const Twist& b) {
  return inner(a.along, b.along) + inner(a.about, b.about);
}

/// The combinations of `motions` that all the functionals map to 0, by Gaussian elimination with
/// complete pivoting.
std::vector<Twist> kernel_of(const std::vector<Twist>& functionals, std::vector<Twist> motions) {
  while (true) {
    const Twist* row = nullptr;
    Index column = 0;
    double largest = shortest_lever;
    for (const Twist& functional : functionals) {
      for (Index k = 0; k < std::ssize(motions); ++k) {
        if (std::abs(pairing(functional, motions[k])) <= largest) continue;
        largest = std::abs(pairing(functional, motions[k]));
        row = &functional;
        column = k;
      }
    }
    if (row == nullptr) return motions;
    const Twist pivot = motions[column];
    motions.erase(motions.begin() + column);
    for (Twist& motion : motions) {
      const double factor = pairing(*row, motion) / pairing(*row, pivot);
      motion = {motion.along - factor * pivot.along, motion.about - factor * pivot.about};
    }
  }
}

std::string rounded_text(Point v, int dim, double scale) {
  for (double& entry : v) entry = std::abs(entry) < 1e-9 * scale ? 0 : entry;
  return fmt::format("({:.4g})", fmt::join(std::span(v).first(dim), ", "));
}

std::string rotation_text(int dim, const Twist& motion, const Point& centre, double size) {
  const double speed = length(motion.about);
  const std::string through =
      rounded_text(centre + size / (speed * speed) * cross(motion.about, motion.along), dim, size);
  if (dim == 2) return "rotation about z, around the point " + through;
  std::string axis = "the direction " + rounded_text(1 / speed * motion.about, dim, 1);
  for (int a = 0; a < dim; ++a) {
    if (std::abs(motion.about[a]) > (1 - 1e-12) * speed) axis = "xyz"[a];
  }
  return fmt::format("rotation about {}, through the point {}", axis, through);
}

}  // namespace

std::optional<std::string> free_motion(int dim, const MotionLimits& limits, double size) {
  const Point centre = limits.points.empty() ? Point{} : limits.points[0].position;
  std::vector<Twist> functionals;
  std::vector<Twist> motions;
  for (int c = 0; c < dim; ++c) {
    const Point unit = unit_vector(c);
    const std::size_t before = functionals.size();
    for (const auto& [position, components] : limits.points) {
      if ((components >> c & 1) != 0)
        functionals.push_back({unit, cross(1 / size * (position - centre), unit)});
    }
    if (functionals.size() == before) return fmt::format("translation along {}", "xyz"[c]);
    for (const Point& period : limits.periods)
      functionals.push_back({{}, cross(1 / length(period) * period, unit)});
    motions.push_back({unit, {}});
  }
  for (int a = dim == 2 ? 2 : 0; a < 3; ++a) motions.push_back({{}, unit_vector(a)});
  motions = kernel_of(functionals, motions);
  if (motions.empty()) return {};
  return rotation_text(dim, motions[0], centre, size);
}

}  // namespace fdmstar
