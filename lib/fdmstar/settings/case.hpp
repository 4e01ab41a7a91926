#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fdmstar/problem.hpp"
#include "fdmstar/solver/planning/plan.hpp"

namespace fdmstar {

/// The values of an option that can be repeated, such as EXPR and GROUP=EXPR.
using Pieces = std::vector<std::string>;

/// Every setting of one solve, under the names of the command's options. An empty one takes its
/// default from the others, or does not apply.
struct Case {
  std::string problem = "poisson";
  std::string element = "q";
  std::string mesh = "cartesian";
  std::optional<int> dim = {};
  std::optional<int> cells = {};
  int refine = 0;
  std::optional<double> eps = {};
  int degree = 3;
  std::optional<double> lambda = {};
  /// --lambda, where that is more than one number.
  Pieces lambda_pieces = {};
  Pieces coefficient = {};
  Pieces mu = {};
  Pieces reaction = {};
  Pieces source = {};
  Pieces dirichlet = {};
  Pieces neumann = {};
  std::optional<std::string> exact = {};
  std::string preset = "fast";
  std::optional<std::string> quadrature = {};
  std::optional<std::string> relaxation = {};
  std::optional<std::string> surrogate = {};
  std::optional<std::string> factors = {};
  std::optional<std::string> cycle = {};
  std::optional<int> smoothing = {};
  std::optional<std::string> coarse = {};
  std::optional<std::string> krylov = {};
  double rtol = 1e-8;
  int max_iterations = 10000;
  std::optional<int> threads = {};
  std::optional<double> memory_limit = {};
  std::optional<std::string> counters = {};
  std::optional<bool> allow_cracks = {};
  Pieces plugins = {};
  std::optional<std::string> patches = {};
  std::optional<int> coarse_degree = {};
  std::optional<std::string> precision = {};
  std::optional<double> smoothing_range = {};
  Pieces robin = {};
  std::optional<std::string> periodic = {};
  Pieces young = {};
  Pieces poisson_ratio = {};
  std::optional<bool> plane_stress = {};
  Pieces probes = {};

  /// A program gave the mesh, and `mesh` names no file.
  bool mesh_is_given = false;

  bool is_elastic() const { return problem == "elasticity" || problem == "mixed"; }
  /// Whether it is not a generated one.
  bool mesh_is_file() const;
  /// Whether it is generated, and its cells are always boxes along the axes.
  bool mesh_is_of_boxes() const;
};

/// Loads the plug-ins, fills in the defaults and empties what does not apply. What depends on the
/// mesh stays open: a file's `dim`, and what the preset chooses.
/// Throws InputError for a value or a combination that cannot work, and names one that does.
Case complete(Case settings, const Communicator& communicator = {});

/// One for each option of the mesh or the problem that was given, but that `complete` emptied.
std::vector<std::string> unused_option_warnings(const Case& given, const Case& used);

/// The typed settings of a case whose words are valid.
Request request_of(const Case& settings);

/// The case with the settings that a plan chose.
Case with_plan(Case settings, const Plan& plan);

}  // namespace fdmstar
