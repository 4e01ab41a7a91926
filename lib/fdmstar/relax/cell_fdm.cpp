// Overlapping Schwarz on cells that are extended by one layer of nodes across each facet (after
// Lottes and Fischer, 2005). The extension's edges and corners are left out, so any mesh will do.

#include <algorithm>
#include <cmath>
#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/mesh/cell_lengths.hpp"
#include "fdmstar/parallel/threads.hpp"
#include "fdmstar/relax/methods.hpp"
#include "fdmstar/space/restriction.hpp"
#include "fdmstar/stars/patches/separable_patches.hpp"
#include "fdmstar/stars/patches/star.hpp"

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
      own.ends[side] = surrogate.robin(cell, 2 * axis + side) / patch.mu[axis];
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

/// Symmetric: W^(1/2) (the sum of R' A^-1 R) W^(1/2), where 1 / W counts the patches at a node.
/// Restricted: each cell keeps the solution on its own nodes alone, and those are averaged.
class CellSchwarz final : public InBothPrecisions<CellSchwarz, Relaxation> {
 public:
  CellSchwarz(const Space& space, std::shared_ptr<const SeparablePatches> cells, bool restricted)
      : space_(&space), cells_(std::move(cells)) {
    Vector counts = restricted ? cells_at_nodes() : cells_->transfer().counts(space.size());
    for (double& count : counts)
      count = count == 0 ? 0 : 1 / (restricted ? count : std::sqrt(count));
    weights_ = RoundableVector(std::move(counts));
    const int m = space.element().degree() + 3;
    for (int k = 0; restricted && k < power(m, space.dim()); ++k) {
      const Shape at = unflatten(k, cube(m, space.dim()));
      if (std::any_of(at.begin(), at.begin() + space.dim(),
                      [m](int i) { return i % (m - 1) == 0; }))
        extension_.push_back(k);
    }
  }

  Index size() const override { return space_->size(); }
  template <class T>
  void run(ConstSpanOf<T> r, SpanOf<T> x) const {
    if (!restricted()) multiply(weights_.get<T>(), r, x);
    cells_->apply<T>(restricted() ? r : x, x, extension_);
    fill(x.subspan(space_->free_size()), 0);
    multiply(weights_.get<T>(), x, x);
  }
  template <class T>
  Work cost() const {
    return cells_->work<T>() + (restricted() ? 1 : 2) * vector_work<T>(size(), 1, 3);
  }
  double factor_bytes() const override { return cells_->factor_bytes(); }
  Description describe() const override {
    return {std::string(restricted() ? "restricted " : "") + "tensor FDM on extended cells (" +
            cells_->summary() + ")"};
  }
  std::shared_ptr<const LinearOperator> unsymmetric_variant() const override {
    return std::make_shared<CellSchwarz>(*space_, cells_, true);
  }

 private:
  bool restricted() const { return !extension_.empty(); }

  Vector cells_at_nodes() const {
    Vector counts(size());
    const Restriction& restriction = space_->restriction();
    restriction.assemble({}, counts, [&](Index /*batch*/) {
      double* ones = thread_scratch(restriction.batch_size());
      std::fill_n(ones, restriction.batch_size(), 1.0);
      return ones;
    });
    return counts;
  }

  const Space* space_;
  std::shared_ptr<const SeparablePatches> cells_;
  RoundableVector weights_;
  std::vector<int> extension_;
};

}  // namespace

std::unique_ptr<Relaxation> make_cell_fdm(const RelaxationInput& input) {
  const Space& space = input.problem.space;
  const Surrogate surrogate(input.problem, input.surrogate);
  const auto lengths = box_half_lengths(space.mesh(), LengthRule::separation);
  auto cells = std::make_shared<SeparablePatches>(
      space, space.mesh().cells(), space.element().degree() + 3, SeparablePatches::Part::whole,
      input.budget, [&](Index cell) { return extended_cell(surrogate, lengths, narrow(cell)); });
  return std::make_unique<CellSchwarz>(space, std::move(cells), false);
}

}  // namespace fdmstar
