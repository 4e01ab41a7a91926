#include "fdmstar/stars/factors/star_levels.hpp"

#include <algorithm>
#include <numeric>

namespace fdmstar {
namespace {

/// Breadth first from the last unknown, which is the vertex or near it, then reversed.
std::vector<std::int32_t> reverse_cuthill_mckee(const SparsePattern& lower) {
  std::vector<SparseEntry> entries;
  for (std::int32_t j = 0; j < lower.lines(); ++j) {
    for (const std::int32_t i : lower.line(j)) entries.insert(entries.end(), {{i, j}, {j, i}});
  }
  const SparsePattern graph = make_pattern(lower.lines(), entries);
  std::vector<bool> seen(lower.lines());
  std::vector<std::int32_t> order;
  std::size_t next = 0;
  for (std::int32_t start = narrow(lower.lines()) - 1; start >= 0; --start) {
    if (!seen[start]) order.push_back(start);
    for (seen[start] = true; next < order.size(); ++next) {
      for (const std::int32_t other : graph.line(order[next])) {
        if (!seen[other]) order.push_back(other);
        seen[other] = true;
      }
    }
  }
  std::reverse(order.begin(), order.end());
  return order;
}

/// Every other node, counted from the nearer end, so that neighbouring cells agree.
std::vector<int> coarsen(const std::vector<int>& nodes) {
  std::vector<int> kept;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    if (std::min(i, nodes.size() - 1 - i) % 2 == 0) kept.push_back(nodes[i]);
  }
  return kept;
}

/// The coarse nodes on either side of a node, and the weight of the second.
struct Bracket {
  std::array<int, 2> nodes;
  double fraction;
};

Bracket bracket(const std::vector<int>& coarse, const Rule& grid, int node) {
  const auto above = std::upper_bound(coarse.begin(), coarse.end(), node);
  const double low = grid.points[above[-1]];
  return {{above[-1], *above}, (grid.points[node] - low) / (grid.points[*above] - low)};
}

}  // namespace

StarLevels make_star_levels(const Space& space, const StarSource& source) {
  const int dim = space.dim();
  const StarUnknowns& unknowns = *source.unknowns;
  const Rule grid = lobatto_rule(space.element().degree() + 1);
  std::vector<int> nodes(grid.size());
  std::iota(nodes.begin(), nodes.end(), 0);
  StarLevels levels{{reverse_cuthill_mckee(source.lower)}, {}};
  while (nodes.size() > 2) {
    nodes = coarsen(nodes);
    const std::vector<std::int32_t> fine = levels.unknowns.back();
    std::vector<std::int32_t> coarse;
    std::vector<std::int32_t> position(unknowns.size());
    for (const std::int32_t k : fine) {
      const Shape& modes = unknowns.modes()[k].modes;
      position[k] = narrow(std::ssize(coarse));
      if (std::all_of(modes.begin(), modes.end(),
                      [&](int i) { return std::binary_search(nodes.begin(), nodes.end(), i); }))
        coarse.push_back(k);
    }
    if (coarse.empty()) break;
    std::vector<SparseEntry> entries;
    std::vector<double> weights;
    for (std::int32_t row = 0; row < std::ssize(fine); ++row) {
      const auto& [member, modes] = unknowns.modes()[fine[row]];
      for (int corner = 0; corner < reference::corners(dim); ++corner) {
        Shape at{};
        double weight = 1;
        for (int a = 0; a < dim; ++a) {
          const Bracket between = bracket(nodes, grid, modes[a]);
          at[a] = between.nodes[corner >> a & 1];
          weight *= (corner >> a & 1) != 0 ? between.fraction : 1 - between.fraction;
        }
        const std::int32_t from = unknowns.find(member, at).index;
        if (weight == 0 || from < 0) continue;
        entries.push_back({row, position[from]});
        weights.push_back(weight);
      }
    }
    levels.prolongations.push_back(make_matrix(std::ssize(fine), entries, weights));
    levels.unknowns.push_back(std::move(coarse));
  }
  return levels;
}

}  // namespace fdmstar
