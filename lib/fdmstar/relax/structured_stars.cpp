#include "fdmstar/relax/structured_stars.hpp"

#include <fmt/format.h>

#include <bit>

#include "fdmstar/mesh/cell_lengths.hpp"
#include "fdmstar/stars/patches/star.hpp"

namespace fdmstar {
namespace {

/// For each member, bit a says on which side of the vertex it lies along axis a. Empty unless the
/// members fill a grid.
std::vector<unsigned> sides_of(const Topology& topology, const Star& star) {
  std::vector<unsigned> sides(star.cells.size());
  unsigned two_sided = 0;
  std::size_t reached = 1;
  for (int member = 0; member < std::ssize(star.cells) && member < static_cast<int>(reached);
       ++member) {
    for (int a = 0; a < topology.dim(); ++a) {
      const int other = star.across(topology, member, a);
      if (other < 0) continue;
      if (other == static_cast<int>(reached)) sides[reached++] = sides[member] ^ 1U << a;
      if (sides[other] != (sides[member] ^ 1U << a) ||
          continued_frame(topology, star.cells[member], a).axes != star.cells[other].frame.axes) {
        return {};
      }
      two_sided |= 1U << a;
    }
  }
  const bool full = reached == star.cells.size() && reached == 1U << std::popcount(two_sided);
  return full ? sides : std::vector<unsigned>();
}

SeparablePatch box_of_star(const Surrogate& surrogate, const std::vector<Point>& lengths,
                           CellCorner first) {
  const Space& space = surrogate.space();
  const Topology& topology = space.mesh().topology();
  const int dim = space.dim();
  const int p = space.element().degree();
  const Star star = walk_star(topology, 0, {first.cell, {Frame().axes, first.corner}});
  const std::vector<unsigned> sides = sides_of(topology, star);
  if (sides.empty()) {
    throw NotApplicable(
        fmt::format("it needs structured stars, and the {} cells around a vertex of element {} do "
                    "not form a tensor grid",
                    star.cells.size(), cell_label(space.mesh().list().labels, first.cell)));
  }
  const auto position = [p](unsigned side, int mode) {
    return mode == 0 ? 0 : static_cast<int>(side) * (p - 1) + mode;
  };
  SeparablePatch patch{{}, {}, std::vector<Unknown>(power(2 * p - 1, dim), {-1, 0})};
  std::array<std::array<double, 2>, 3> sums{};
  Point robin{};  // the mean H
  for (int member = 0; member < std::ssize(sides); ++member) {
    const auto& [cell, frame] = star.cells[member];
    const Surrogate::Means& means = surrogate.means(cell);
    const double share = 1 / (means.measure * static_cast<double>(sides.size()));
    for (int a = 0; a < 3; ++a)
      patch.mu[a] += share * means.mu * surrogate.anisotropy(cell)[frame.axes[a]];
    for (int a = 0; a < dim; ++a)
      robin[a] +=
          share * surrogate.robin(cell, frame.facet_to_cell(2 * a)) * lengths[cell][frame.axes[a]];
    patch.mass += share * means.mass;
    for (int a = 0; a < dim; ++a) sums[a][sides[member] >> a & 1] += lengths[cell][frame.axes[a]];
    for (int k = 0; k < power(p, dim); ++k) {
      const Shape modes = unflatten(k, cube(p, dim));
      const Unknown unknown = star.unknown(space, {member, modes});
      Shape at{};
      for (int a = 0; a < dim; ++a) at[a] = position(sides[member] >> a & 1, modes[a]);
      if (unknown.index < space.free_size())
        patch.unknowns[flatten(at, cube(2 * p - 1, dim))] = unknown;
    }
  }
  for (int a = 0; a < dim; ++a) {
    const unsigned count = sums[a][1] > 0 ? 2 : 1;
    const bool held =
        count == 1 &&
        space.on_dirichlet(first.cell, star.slot(0, reference::corners(dim) - 1 - (1 << a)));
    for (unsigned side = 0; side < count; ++side) {
      LineElement& element = patch.lines[a].emplace_back(
          LineElement{sums[a][side] * count / static_cast<double>(sides.size()),
                      {},
                      {robin[a] / patch.mu[a], 0}});
      for (int mode = 0; mode <= p; ++mode)
        element.positions.push_back(mode == p || (mode == 0 && held) ? -1 : position(side, mode));
    }
  }
  return patch;
}

}  // namespace

SeparablePatches structured_stars(const RelaxationInput& input, const Surrogate& surrogate,
                                  SeparablePatches::Part part, const MergedVertices& left_out) {
  const Space& space = input.problem.space;
  const auto lengths = box_half_lengths(space.mesh(), input.surrogate == SurrogateKind::fischer
                                                          ? LengthRule::separation
                                                          : LengthRule::arc_length);
  const std::vector<CellCorner> vertices = left_out.other_vertices(space.mesh());
  return {space,
          std::ssize(vertices),
          2 * space.element().degree() - 1,
          part,
          input.budget,
          [&](Index vertex) { return box_of_star(surrogate, lengths, vertices[vertex]); }};
}

}  // namespace fdmstar
