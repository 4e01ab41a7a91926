#pragma once

#include "fdmstar/stars/patches/star.hpp"

namespace fdmstar {

/// Stars of vertices, edges or faces whose cells are joined and held alike. In each cell's frame
/// the centre runs from the origin along the first axes.
struct StarFamily {
  Index cells_per_star = 0;
  /// The cells of each star in turn.
  std::vector<StarCell> cells;
  /// By cell of a star and by slot of `slots_around`: the entity's number within the star, or -1 if
  /// it is held.
  std::vector<std::int32_t> entities;

  Index stars() const { return std::ssize(cells) / cells_per_star; }
  std::span<const StarCell> star(Index k) const {
    return std::span(cells).subspan(k * cells_per_star, cells_per_star);
  }
};

/// The slots of a frame that touch the centre and have shared unknowns, from the highest dimension
/// down.
std::vector<int> slots_around(const Space& space, int centre_dim);

/// This process's stars of the entities of that dimension, without those that have no free shared
/// unknown. A star belongs to the owner of its centre's first vertex, so Space::star_halo holds its
/// unknowns.
std::vector<StarFamily> find_star_families(const Space& space, int centre_dim);

}  // namespace fdmstar
