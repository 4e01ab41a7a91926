#pragma once

#include <string>
#include <vector>
#include "fdmstar/problem/statement.hpp"
#include "fdmstar/relax/relaxation.hpp"
#include "fdmstar/settings/case.hpp"

namespace fdmstar {

/// The settings of a solver as they were given.
struct Request {
  Equation equation = Equation::poisson;
  int degree = 3;
  SolverOptions options = {};
  /// For generated meshes, which need no search for cracks, and may name their support.
  bool mesh_is_generated = false;
  std::string default_support = {};
};

/// All that is known of the mesh before it is made, and refined.
struct MeshTraits {
  int dim;
  double cells;
  bool cartesian;
  int geometry_degree = 1;
};

MeshTraits traits_of(const Mesh& base);

/// The relaxations among which the fast preset chooses.
enum class Method { incomplete_stars, low_order, coupled, direct };

/// The settings of a solver, with every choice made. Those that do not apply are empty.
struct Plan : Statement {
  Preset preset = Preset::fast;
  Quadrature quadrature = Quadrature::gauss;
  const RelaxationEntry* relaxation = nullptr;
  std::optional<SurrogateKind> surrogate;
  std::optional<Precision> factors;
  std::optional<PatchKind> patches;
  Cycle cycle = Cycle::hybrid;
  std::optional<int> smoothing;
  std::optional<double> smoothing_range;
  std::optional<CoarseSolver> coarse;
  std::optional<int> coarse_degree;
  Krylov krylov = Krylov::cg;
  Arithmetic precision = Arithmetic::double_precision;
  /// A power of 2 by which the form is divided inside the solver, to keep it in single precision's
  /// range.
  double unit = 1;
  double rtol = 0;
  int max_iterations = 0;
  int threads = 1;
  double memory_limit = 0;
  /// One for each option that was given, but has no effect.
  std::vector<std::string> warnings;
  /// What it was made from.
  Request request;
  MeshTraits mesh{};
  /// Only if the fast preset chose the relaxation, and so may replace it.
  std::optional<Method> method;
  /// What the fast preset chose, and why.
  std::string choice;

  /// The options that were given, with those that the plan chose or left out.
  SolverOptions options_in_force() const;
  Rule rule() const;
  /// Whether GMRES gets a relaxation's unsymmetric variant.
  bool unsymmetric() const {
    return krylov == Krylov::gmres && smoothing && relaxation->has_unsymmetric_variant &&
           surrogate != SurrogateKind::nodal;
  }
  bool mixed_precision() const { return precision == Arithmetic::mixed; }
};

/// Fills in the options that do not depend on the mesh: the quadrature, the Krylov method, the
/// threads and the memory limit. Throws InputError for a value or a combination that cannot work,
/// and names one that does.
Request with_defaults(Request request, const Communicator& communicator);

/// Does that too, and fills in the rest as for an easy problem. See preset.hpp for the others.
Plan make_plan(const Request& request, const MeshTraits& mesh,
               const Communicator& communicator = {});

}  // namespace fdmstar
