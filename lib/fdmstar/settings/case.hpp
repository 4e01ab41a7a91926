#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fdmstar/options.hpp"

namespace fdmstar {

constexpr int max_degree = 63;
constexpr int max_refinements = 15;
constexpr int max_smoothing = 20;
constexpr double max_smoothing_range = 1e4;
constexpr int max_coarse_degree = 2;

/// The values of an option that can be repeated, such as EXPR and GROUP=EXPR.
using Pieces = std::vector<std::string>;

/// Every setting of one solve: the problem as text, and the solver's options. An empty setting
/// takes its default from the others, or does not apply.
struct Case {
  std::string problem = "poisson";
  std::string mesh = "cartesian";
  std::optional<int> dim = {};
  std::optional<int> cells = {};
  std::optional<double> eps = {};
  int degree = 3;
  Pieces lambda = {};
  Pieces coefficient = {};
  Pieces mu = {};
  Pieces reaction = {};
  Pieces source = {};
  Pieces dirichlet = {};
  Pieces neumann = {};
  Pieces robin = {};
  std::optional<std::string> periodic = {};
  Pieces young = {};
  Pieces poisson_ratio = {};
  bool plane_stress = false;
  std::optional<std::string> exact = {};
  Pieces probes = {};
  std::optional<std::string> counters = {};
  Pieces plugins = {};
  SolverOptions solver = {};

  /// A program gave the mesh, and `mesh` names no file.
  bool mesh_is_given = false;

  bool is_elastic() const { return problem == "elasticity" || problem == "mixed"; }
  /// Whether the mesh is not a generated one.
  bool mesh_is_file() const;
  /// Whether the mesh is generated, and its cells are always boxes along the axes.
  bool mesh_is_of_boxes() const;
  /// The last value of lambda, if all are plain numbers.
  std::optional<double> uniform_lambda() const;
};

const std::vector<std::string>& generated_meshes();

}  // namespace fdmstar
