// Overlapping Schwarz on cells that are extended by one layer of nodes across each facet, with
// weights on both sides to keep it symmetric (after Lottes and Fischer, 2005). The extension's
// edges and corners are left out, so any mesh will do.

#include "fdmstar/mesh/cell_lengths.hpp"
#include "fdmstar/relax/methods.hpp"
#include "fdmstar/relax/schwarz.hpp"
#include "fdmstar/stars/separable_patches.hpp"
#include "fdmstar/stars/star.hpp"

namespace fdmstar {
namespace {

SeparablePatch extended_cell(const Surrogate& surrogate, const std::vector<Point>& lengths,
                             std::int32_t cell) {
  const Space& space = surrogate.space();
  const Topology& topology = space.mesh().topology();
  const int dim = space.dim();
  const int p = space.element().degree();
  const Shape extended = cube(p + 3, dim);
  SeparablePatch patch{{},
                       surrogate.mu(cell, 0),
                       std::vector<Unknown>(volume(extended), {-1, 0}),
                       surrogate.means(cell).mass};
  const auto set = [&](Shape at, Unknown unknown) {
    for (int a = 0; a < dim; ++a) ++at[a];
    if (unknown.index < space.free_size()) patch.unknowns[flatten(at, extended)] = unknown;
  };
  for (int local = 0; local < space.element().size(); ++local)
    set(unflatten(local, cube(p + 1, dim)), space.unknown(cell, local));
  for (int axis = 0; axis < dim; ++axis) {
    LineElement own{1, {}};
    for (int i = 0; i <= p; ++i) own.positions.push_back(i + 1);
    for (int side = 0; side < 2; ++side) {
      const int end = side * p;
      const CellFacet other = topology.neighbour(cell, 2 * axis + side);
      if (space.on_dirichlet(cell, reference::facet_slot(dim, 2 * axis + side)))
        own.positions[end] = -1;
      if (!other.exists()) continue;
      LineElement beyond{lengths[other.cell][other.facet / 2] / lengths[cell][axis],
                         std::vector(p + 1, -1)};
      beyond.positions[0] = end + 1;
      if (p > 1) beyond.positions[1] = end + 2 * side;  // at p = 1 that node is the far vertex
      patch.lines[axis].push_back(beyond);
      const Star neighbour{
          0, {{other.cell, continued_frame(topology, {cell, {Frame().axes, side << axis}}, axis)}}};
      Shape layer = cube(p + 1, dim);
      layer[axis] = 1;
      if (p > 1) {
        for (int k = 0; k < volume(layer); ++k) {
          Shape there = unflatten(k, layer);
          Shape here = there;
          there[axis] = 1;
          here[axis] = end + 2 * side - 1;
          set(here, neighbour.unknown(space, {0, there}));
        }
      }
    }
    patch.lines[axis].push_back(own);
  }
  return patch;
}

}  // namespace

std::unique_ptr<Relaxation> make_cell_fdm(const RelaxationInput& input) {
  const Space& space = input.problem.space;
  const Surrogate surrogate(input.problem, input.surrogate);
  const auto lengths = box_half_lengths(space.mesh(), LengthRule::separation);
  SeparablePatches cells(
      space, space.mesh().cells(), space.element().degree() + 3, SeparablePatches::Part::whole,
      input.budget, [&](Index cell) { return extended_cell(surrogate, lengths, narrow(cell)); });
  return make_schwarz("tensor FDM on extended cells", space, std::move(cells), {nullptr, true});
}

}  // namespace fdmstar
