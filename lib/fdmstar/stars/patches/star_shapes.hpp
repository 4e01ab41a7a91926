#pragma once

#include <memory>
#include <vector>

#include "fdmstar/kernels/stars/incomplete.hpp"
#include "fdmstar/space/space.hpp"

namespace fdmstar {

/// Sorts the stars of a continuous space by how their cells are joined and which of their entities
/// are constrained, whatever the cells' numbers and orientations.
class StarShapes {
 public:
  /// A cell of a star by its place in Topology::star, and the cell's axes in the shape's order.
  struct Member {
    int place;
    Shape axes;
  };
  /// How one star has its shape.
  struct Listing {
    int shape;
    std::vector<Member> members;
  };

  /// `vertices` are entities.
  StarShapes(const Space& space, std::span<const std::int32_t> vertices);

  const std::vector<kernels::StarPattern>& patterns() const { return patterns_; }
  /// Of vertices[k]. Components differ only where some are held and others are free.
  const Listing& listing(Index k, Index component = 0) const {
    return *listings_[k * kinds_ + component % kinds_];
  }

 private:
  Index kinds_;  // per vertex
  std::vector<kernels::StarPattern> patterns_;
  std::vector<const Listing*> listings_;
  std::vector<std::unique_ptr<Listing>> distinct_;
};

}  // namespace fdmstar
