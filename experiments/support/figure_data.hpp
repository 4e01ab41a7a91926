#pragma once

#include <nlohmann/json.hpp>
#include <string>

#include "fdmstar/stars/patches/star_matrix.hpp"
#include "support/experiment.hpp"

/// Rows of CSV that several figures share. Each function appends to the array `rows`.
namespace fdmstar::cli {

/// The star in the middle of a Cartesian box of 2^d cells, with its surrogate matrix for Poisson.
struct BoxStar : Pinned {
  explicit BoxStar(const Element& element, const LineMatrixSource& source = exact_line_matrices);

  Mesh mesh;
  Space space;
  Star star;
  StarMatrix matrix;
};

/// The pattern of a matrix, as runs of adjacent entries: panel, size, row, first, last.
void add_pattern(Json& rows, const std::string& panel, const Matrix& matrix);

/// The patterns of a box star's matrix and of its upper Cholesky factor, in 2D and 3D.
Json star_patterns(Element (*element_in)(int dim));

/// Writes NAME.csv, the shape functions at p = 4, and NAME_patterns.csv, the matrices at p = 7.
void write_bases(const Experiment& run,
                 const std::vector<std::pair<std::string, BasisKind>>& bases);

/// The cells and Lobatto nodes at p = 4 of a planar mesh: panel, kind, id, x, y, inside.
/// The subdomain is the star of a vertex, or a cell with one layer of its neighbours' nodes.
void add_star_subdomain(Json& rows, const std::string& panel, const Mesh& mesh, Index vertex);
void add_cell_subdomain(Json& rows, const std::string& panel, const Mesh& grid, Index cell);

/// Builds the solver of a case, and lists its tree: depth, label.
Json solver_tree(const Case& settings);

/// A statement of the paper beside what was measured: claim, expected, measured, verdict.
void add_claim(Json& rows, const std::string& claim, const std::string& expected,
               const std::string& measured, bool holds);

}  // namespace fdmstar::cli
