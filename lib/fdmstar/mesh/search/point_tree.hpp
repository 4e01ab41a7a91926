#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "fdmstar/base/points.hpp"

namespace fdmstar {

/// A k-d tree, for finding the points in a convex region.
class PointTree {
 public:
  /// The points x with low <= normal . (x - origin) <= high.
  struct Slab {
    Point normal;
    double low;
    double high;
  };

  explicit PointTree(std::vector<Point> points)
      : points_(std::move(points)), order_(points_.size()) {
    std::iota(order_.begin(), order_.end(), 0);
    if (!points_.empty()) build(0, 0, std::ssize(points_));
  }

  /// Calls visit(index) for each point that lies in all the slabs.
  template <class Visit>
  void find(const Point& origin, std::span<const Slab> slabs, Visit visit) const {
    if (!points_.empty()) search(0, 0, std::ssize(points_), origin, slabs, visit);
  }

 private:
  struct Box {
    Point centre;
    Point half;
  };
  static constexpr Index leaf_size = 8;

  static bool meets(const Box& box, const Point& origin, std::span<const Slab> slabs) {
    return std::ranges::all_of(slabs, [&](const Slab& slab) {
      const double middle = inner(slab.normal, box.centre - origin);
      double reach = 0;
      for (int a = 0; a < 3; ++a) reach += std::abs(slab.normal[a]) * box.half[a];
      return middle + reach >= slab.low && middle - reach <= slab.high;
    });
  }

  // NOLINTNEXTLINE(misc-no-recursion): its depth is the logarithm of the number of points
  void build(Index node, Index begin, Index end) {
    Point low = points_[order_[begin]];
    Point high = low;
    for (Index k = begin; k < end; ++k) {
      for (int a = 0; a < 3; ++a) {
        low[a] = std::min(low[a], points_[order_[k]][a]);
        high[a] = std::max(high[a], points_[order_[k]][a]);
      }
    }
    if (node >= std::ssize(boxes_)) boxes_.resize(node + 1);
    const Point half = 0.5 * (high - low);
    boxes_[node] = {low + half, half};
    if (end - begin <= leaf_size) return;
    const Index axis = std::ranges::max_element(half) - half.begin();
    const Index middle = (begin + end) / 2;
    std::nth_element(order_.begin() + begin, order_.begin() + middle, order_.begin() + end,
                     [&](Index a, Index b) { return points_[a][axis] < points_[b][axis]; });
    build(2 * node + 1, begin, middle);
    build(2 * node + 2, middle, end);
  }

  template <class Visit>
  // NOLINTNEXTLINE(misc-no-recursion)
  void search(Index node, Index begin, Index end, const Point& origin, std::span<const Slab> slabs,
              Visit& visit) const {
    if (!meets(boxes_[node], origin, slabs)) return;
    if (end - begin > leaf_size) {
      search(2 * node + 1, begin, (begin + end) / 2, origin, slabs, visit);
      search(2 * node + 2, (begin + end) / 2, end, origin, slabs, visit);
      return;
    }
    for (Index k = begin; k < end; ++k) {
      if (meets({points_[order_[k]], {}}, origin, slabs)) visit(order_[k]);
    }
  }

  std::vector<Point> points_;
  std::vector<Index> order_;
  /// Node n has the children 2n + 1 and 2n + 2.
  std::vector<Box> boxes_;
};

}  // namespace fdmstar
