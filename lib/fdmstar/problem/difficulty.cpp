#include "fdmstar/problem/difficulty.hpp"

#include <algorithm>
#include <cmath>
#include "fdmstar/base/points.hpp"
#include "fdmstar/mesh/quality.hpp"
#include "fdmstar/mesh/search/point_map.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {
namespace {

/// What that share of the values reach or exceed.
double reached_by(double share, std::vector<double> values) {
  const auto at = values.begin() + static_cast<Index>(share * static_cast<double>(values.size()));
  std::ranges::nth_element(values, at, std::greater());
  return *at;
}

/// Follows each stack of cells from a free facet to the boundary on the other side.
std::vector<double> slenderness_by_cell(const Mesh& base, std::span<const CellFacet> held) {
  std::vector<Point> lengths(base.cells());
  parallel_each(base.cells(), 1024,
                [&](Index cell) { lengths[cell] = edge_lengths(base.list(), cell); });
  std::vector<double> slenderness(base.cells());
  std::vector<std::int32_t> stack;
  for (const CellFacet start : base.topology().boundary()) {
    if (std::ranges::binary_search(held, start)) continue;
    stack.clear();
    double thickness = 0;
    CellFacet end;
    for (CellFacet at = start; at.exists(); at = base.topology().neighbour(end.cell, end.facet)) {
      stack.push_back(at.cell);
      thickness += lengths[at.cell][at.facet / 2];
      end = {at.cell, at.facet ^ 1};
    }
    if (std::ranges::binary_search(held, end)) continue;
    for (const std::int32_t cell : stack)
      slenderness[cell] = std::max(slenderness[cell], std::ranges::max(lengths[cell]) / thickness);
  }
  return slenderness;
}

struct PointValue {
  Point reference;
  double value;
};

/// What is left of the ratio of two samples after bisection towards the steepest change.
template <class ValueAt>
double jump_between(PointValue low, PointValue high, ValueAt sample_at) {
  constexpr int bisections = 16;
  constexpr double smooth = 1.5;
  for (int step = 0; step < bisections && high.value > smooth * low.value; ++step) {
    Point between{};
    for (int a = 0; a < 3; ++a) between[a] = (low.reference[a] + high.reference[a]) / 2;
    const PointValue middle = sample_at(between);
    (middle.value / low.value > high.value / middle.value ? high : low) = middle;
  }
  return high.value > smooth * low.value ? high.value / low.value : 1;
}

}  // namespace

std::optional<CellList> as_material_sees(const CellList& cells, const Anisotropy& anisotropy) {
  if (!anisotropy) return {};
  CellList seen = cells.without_cells();
  seen.geometry_degree = 1;
  seen.vertices = cells.vertices;
  seen.nodes.resize(cells.vertices.size());
  const PointMap map(cells);
  const auto transform = [&](Index cell) {
    const Tensor factor = anisotropy.factor(generic_point(map, cell), cell);
    for (int corner = 0; corner < reference::corners(cells.dim); ++corner)
      seen.nodes[(cell << cells.dim) + corner] =
          solve_lower(factor, cells.corner(cell, corner) - cells.corner(cell, 0));
  };
  with_array_calls([&] { parallel_each(cells.cells(), 256, transform); });
  return seen;
}

void Difficulty::measure_shape(const Mesh& base, const CellList& shapes, int refine,
                               const Form& form, std::span<const CellFacet> held) {
  stretch = largest_aspect_ratio(shapes);
  if (form.anisotropy) merging_stretch = stretched_by_tensor;
  if (base.dim() == 3 && stretch > merging_stretch) {
    std::vector<double> angles(base.cells());
    parallel_ranges(base.cells(), 1024, [&](Index begin, Index end) {
      for (Index cell = begin; cell < end; ++cell) angles[cell] = shear_angle(shapes, cell);
    });
    shear = reached_by(0.1, std::move(angles));
  }
  if (form.kind != Form::Kind::elasticity) return;
  slenderness = std::ldexp(reached_by(0.05, slenderness_by_cell(base, held)), -refine);
  lame_ratio = largest_lame_ratio(base, form);
}

double largest_lame_ratio(const Mesh& base, const Form& form) {
  if (form.lambda.is(0)) return 0;
  const PointMap map(base.list());
  const Coefficient ratio = combined(form.lambda, form.mu, std::divides());
  return std::ranges::max(ratio.sample(ratio.uniform() ? 1 : base.cells(), [&](Index cell) {
    return std::pair(generic_point(map, cell), cell);
  }));
}

void Difficulty::measure_variation(const Mesh& finest, const Coefficient& coefficient) {
  if (coefficient.cellwise()) return;
  // They avoid the lines of symmetry, where a coefficient may vanish.
  constexpr std::array<Point, 3> grids{
      {{-0.95, 0.11, 0.96}, {-0.94, -0.07, 0.93}, {-0.97, 0.16, 0.92}}};
  const PointMap map(finest.list());
  const Shape shape = cube(3, finest.dim());
  const Index samples = volume(shape);
  const auto reference_of = [&](Index k) {
    Point reference{};
    for (int a = 0; a < finest.dim(); ++a) reference[a] = grids[a][unflatten(narrow(k), shape)[a]];
    return reference;
  };
  const auto place_of = [&](Index cell, const Point& reference) {
    return std::pair(map.at(cell, reference).position, finest.list().origin(cell).cell);
  };
  const Buffer values = coefficient.sample(finest.cells() * samples, [&](Index k) {
    return place_of(k / samples, reference_of(k % samples));
  });
  std::vector<double> variations(finest.cells());
  std::vector<double> jumps(finest.cells());
  const auto measure = [&](Index cell) {
    const ConstSpan own = ConstSpan(values).subspan(cell * samples, samples);
    const auto sample_of = [&](auto found) {
      return PointValue{reference_of(found - own.begin()), *found};
    };
    const PointValue low = sample_of(std::ranges::min_element(own));
    const PointValue high = sample_of(std::ranges::max_element(own));
    variations[cell] = high.value / low.value;
    jumps[cell] = jump_between(low, high, [&](const Point& reference) {
      return PointValue{reference, std::apply(coefficient, place_of(cell, reference))};
    });
  };
  with_array_calls([&] { parallel_each(finest.cells(), 256, measure); });
  variation = finest.communicator().max(std::ranges::max(variations));
  jump = finest.communicator().max(std::ranges::max(jumps));
}

}  // namespace fdmstar
