#include "fdmstar/problem/levelled_form.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include "fdmstar/mesh/periodic.hpp"
#include "fdmstar/mesh/search/point_map.hpp"

namespace fdmstar {
namespace {

/// A facet by which a search reaches the cell beyond it.
struct Crossing {
  CellFacet at;
  std::int32_t beyond;
};

/// A spanning tree of each part of the mesh, breadth first.
std::vector<Crossing> spanning_crossings(const Mesh& base) {
  std::vector<Crossing> crossings;
  std::vector<bool> reached(base.cells());
  const auto leave = [&](std::int32_t cell) {
    for (int facet = 0; facet < 2 * base.dim(); ++facet) {
      const std::int32_t other = base.topology().neighbour(cell, facet).cell;
      if (other < 0 || reached[other] || periodic_shift(base, {cell, facet}) != Point{}) continue;
      reached[other] = true;
      crossings.push_back({{cell, facet}, other});
    }
  };
  std::size_t next = 0;
  for (std::int32_t start = 0; start < base.cells(); ++start) {
    if (reached[start]) continue;
    reached[start] = true;
    leave(start);
    for (; next < crossings.size(); ++next) leave(crossings[next].beyond);
  }
  return crossings;
}

}  // namespace

Coefficient jumps_between_cells(const Mesh& base, const Coefficient& coefficient) {
  if (coefficient.cellwise()) return coefficient;
  constexpr double step = 1e-6;
  constexpr double smallest_jump = 0.01;
  const PointMap map(base.list());
  const std::vector<Crossing> crossings = spanning_crossings(base);
  // Just inside each facet, and just beyond it.
  const Buffer values = coefficient.sample(2 * std::ssize(crossings), [&](Index k) {
    const auto [at, beyond] = crossings[k / 2];
    Point reference{0.11, -0.07, base.dim() == 3 ? 0.16 : 0};
    reference[at.facet / 2] = (at.facet % 2 == 0 ? -1 : 1) * (k % 2 == 0 ? 1 - step : 1 + step);
    return std::pair(map.at(at.cell, reference).position, k % 2 == 0 ? at.cell : beyond);
  });
  const auto steps = std::make_shared<std::vector<double>>(base.cells(), 1);
  std::vector<double>& of_cell = *steps;
  for (std::size_t k = 0; k < crossings.size(); ++k) {
    const double ratio = values[2 * k + 1] / values[2 * k];
    of_cell[crossings[k].beyond] =
        of_cell[crossings[k].at.cell] * (std::abs(ratio - 1) < smallest_jump ? 1 : ratio);
  }
  if (std::ranges::count(of_cell, 1.0) == base.cells()) return 1;
  return {[steps](const Point&, Index cell) { return (*steps)[cell]; },
          Coefficient::Varies::between_cells};
}

Form levelled_form(const Form& form, const Coefficient& steps) {
  if (form.mu.cellwise()) return form;
  const auto scaled = [&](const Coefficient& other) {
    return other.is(0)
               ? other
               : combined(combined(other, form.mu, std::divides()), steps, std::multiplies());
  };
  return {form.kind,           steps,
          scaled(form.lambda), scaled(form.reaction),
          form.anisotropy,     {form.robin.sets, scaled(form.robin.factor)}};
}

}  // namespace fdmstar
