#pragma once

#include <vector>

#include "fdmstar/stars/patches/star.hpp"

namespace fdmstar {

/// The unknowns of a star, ordered by entity: the cells' interiors first, then facets, edges and
/// the vertex by nested dissection of the cells. It holds for every star of the same shape.
///
/// A star has all free unknowns of its cells, but for those on its outer facets along axes where
/// the component is continuous.
class StarUnknowns {
 public:
  enum class Order {
    nested_dissection,
    by_dimension,  ///< all facets, then all edges, then the vertex
  };

  StarUnknowns(const Space& space, const Star& star, Order order = Order::nested_dissection);

  Index size() const { return std::ssize(modes_); }
  Index interior_size() const { return interior_size_; }

  /// Where each separator of the dissection ends, counted from the end of the interiors.
  const std::vector<Index>& separator_ends() const { return separator_ends_; }

  /// Each unknown is this coefficient of one of its cells.
  const std::vector<StarMode>& modes() const { return modes_; }

  /// The extents of a member's tensor, along the axes of its frame.
  const Shape& shape(int member) const { return shapes_[member]; }

  /// A member's coefficient in terms of the star's unknowns. The index is -1 if it is not one.
  Unknown find(int member, const Shape& modes) const {
    return by_member_[member][flatten(modes, shapes_[member])];
  }

 private:
  void order_by_entity(const Space& space, const Star& star,
                       const std::vector<std::vector<int>>& coupled, Order order);

  std::vector<Shape> shapes_;
  std::vector<StarMode> modes_;
  std::vector<std::vector<Unknown>> by_member_;
  std::vector<Index> separator_ends_;
  Index interior_size_ = 0;
};

}  // namespace fdmstar
