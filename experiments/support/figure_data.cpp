#include "support/figure_data.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "fdmstar/errors.hpp"
#include "fdmstar/external/cholesky.hpp"
#include "fdmstar/forms/functions.hpp"
#include "fdmstar/mesh/generators.hpp"
#include "fdmstar/records/run.hpp"

namespace fdmstar::cli {
namespace {

constexpr int drawn_degree = 4;

/// `columns` gives the ascending columns of each row.
void add_runs(Json& rows, const std::string& panel,
              const std::vector<std::vector<Index>>& columns) {
  for (std::size_t row = 0; row < columns.size(); ++row) {
    const std::vector<Index>& in_row = columns[row];
    for (std::size_t first = 0, last = 0; first < in_row.size(); first = ++last) {
      while (last + 1 < in_row.size() && in_row[last + 1] == in_row[last] + 1) ++last;
      rows.push_back({{"panel", panel},
                      {"size", columns.size()},
                      {"row", row},
                      {"first", in_row[first]},
                      {"last", in_row[last]}});
    }
  }
}

/// Every node of a mesh once, with the cells. `inside` takes an unknown and its position.
template <class Inside>
void add_subdomain(Json& rows, const std::string& panel, const Space& space,
                   const std::set<Index>& cells, Inside inside) {
  const auto add = [&](const char* kind, Index id, const Point& x, bool member) {
    rows.push_back({{"panel", panel},
                    {"kind", kind},
                    {"id", id},
                    {"x", x[0]},
                    {"y", x[1]},
                    {"inside", member ? 1 : 0}});
  };
  const auto nodes = sample(space, Vector(space.size()), lobatto_rule(drawn_degree + 1));
  std::set<Index> seen;
  for (Index cell = 0; cell < space.mesh().cells(); ++cell) {
    for (const int corner : {0, 1, 3, 2})
      add("cell", cell, space.mesh().list().corner(cell, corner), cells.contains(cell));
    for (int local = 0; local < space.element().size(); ++local) {
      const Index unknown = space.unknown(cell, local).index;
      const Point& x = nodes[cell * space.element().size() + local].position;
      if (seen.insert(unknown).second) add("node", unknown, x, inside(unknown, x));
    }
  }
}

void add_tree(Json& rows, const Description& node, int depth) {
  rows.push_back({{"depth", depth}, {"label", node.label}});
  for (const Description& part : node.parts) add_tree(rows, part, depth + 1);
}

}  // namespace

BoxStar::BoxStar(const Element& element, const LineMatrixSource& source)
    : mesh(cartesian_mesh(element.dim, 2)),
      space(mesh, element, mesh.topology().boundary()),
      star(walk_star(mesh.topology(), 0, {0, {Frame().axes, reference::corners(element.dim) - 1}})),
      matrix(space, star, source) {}

void add_pattern(Json& rows, const std::string& panel, const Matrix& matrix) {
  std::vector<std::vector<Index>> columns(matrix.rows());
  for (int i = 0; i < matrix.rows(); ++i) {
    for (int j = 0; j < matrix.cols(); ++j) {
      if (matrix(i, j) != 0) columns[i].push_back(j);
    }
  }
  add_runs(rows, panel, columns);
}

Json star_patterns(Element (*element_in)(int dim)) {
  Json rows;
  for (const int dim : {2, 3}) {
    const BoxStar box(element_in(dim));
    const SparsePattern& lower = box.matrix.pattern();
    std::vector<std::vector<Index>> columns(lower.lines());
    for (Index j = 0; j < lower.lines(); ++j) {
      for (const Index i : lower.line(j)) {
        columns[j].push_back(i);
        if (i != j) columns[i].push_back(j);
      }
    }
    add_runs(rows, fmt::format("Matrix, d = {}", dim), columns);
    const CholeskyAnalysis analysis(lower, CholeskyAnalysis::Ordering::given);
    for (const Supernode& node : analysis.supernodes()) {
      for (Index k = 0; k < node.columns; ++k)
        columns[node.first_column + k].assign(node.rows.begin() + k, node.rows.end());
    }
    add_runs(rows, fmt::format("Factor, d = {}", dim), columns);
  }
  return rows;
}

void write_bases(const Experiment& run,
                 const std::vector<std::pair<std::string, BasisKind>>& bases) {
  constexpr int segments = 100;
  Json functions;
  Json patterns;
  for (const auto& [name, kind] : bases) {
    for (int k = 0; k <= segments; ++k) {
      const double x = 2.0 * k / segments - 1;
      const Matrix values = Basis::get(kind, drawn_degree).tabulate(std::array{x});
      for (int j = 0; j < values.cols(); ++j)
        functions.push_back({{"basis", name}, {"function", j}, {"x", x}, {"value", values(0, j)}});
    }
    add_pattern(patterns, name + " mass", Basis::get(kind, 7).mass());
    add_pattern(patterns, name + " stiffness", Basis::get(kind, 7).stiffness());
  }
  run.folder.write_csv(run.name, functions);
  run.folder.write_csv(run.name + "_patterns", patterns);
}

void add_star_subdomain(Json& rows, const std::string& panel, const Mesh& mesh, Index vertex) {
  const Space space(mesh, continuous_element(2, drawn_degree, 1, BasisKind::lobatto));
  const CellCorner first = mesh.topology().star(vertex).front();
  const Star star = walk_star(mesh.topology(), 0, {first.cell, {Frame().axes, first.corner}});
  const StarUnknowns in_star(space, star);
  std::set<Index> cells;
  std::set<Index> unknowns;
  for (const StarMode& mode : in_star.modes()) {
    cells.insert(star.cells[mode.member].cell);
    unknowns.insert(star.unknown(space, mode).index);
  }
  add_subdomain(rows, panel, space, cells,
                [&](Index unknown, const Point&) { return unknowns.contains(unknown); });
}

void add_cell_subdomain(Json& rows, const std::string& panel, const Mesh& grid, Index cell) {
  const Space space(grid, continuous_element(2, drawn_degree, 1, BasisKind::lobatto));
  const Rule nodes = lobatto_rule(drawn_degree + 1);
  const double reach = 2 + (nodes.points[1] + nodes.points[2]) / 2;  // between the first two layers
  const Point half = grid.half_lengths(cell);
  const Point& low = grid.list().corner(cell, 0);
  add_subdomain(rows, panel, space, {cell}, [&](Index, const Point& x) {
    return std::abs((x[0] - low[0]) / half[0] - 1) < reach &&
           std::abs((x[1] - low[1]) / half[1] - 1) < reach;
  });
}

Json solver_tree(const Case& settings) {
  const Record record = run(settings);
  if (!record.solver) throw SolverError("the solver to draw could not be built: " + record.message);
  Json rows;
  add_tree(rows, *record.solver, 0);
  return rows;
}

void add_claim(Json& rows, const std::string& claim, const std::string& expected,
               const std::string& measured, bool holds) {
  rows.push_back({{"claim", claim},
                  {"expected", expected},
                  {"measured", measured},
                  {"verdict", holds ? "holds" : "differs"}});
}

}  // namespace fdmstar::cli
