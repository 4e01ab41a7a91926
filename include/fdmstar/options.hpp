#pragma once

#include <optional>
#include <string>

/// How a problem is discretised and solved. docs/commands.md describes each setting under the name
/// of its option. Later releases may add enumerators and members at the end.
namespace fdmstar {

enum class Preset {
  fast,   ///< chosen for the degree and the mesh
  paper,  ///< every setting of Brubeck and Farrell's paper
};

enum class ElementFamily {
  continuous,  ///< Q_p; for H(curl) and H(div), their conforming elements

  discontinuous,   ///< DQ_p with interior penalty, for Poisson
  raviart_thomas,  ///< RT_p, for elasticity on boxes along the axes
};

/// The points per direction.
enum class Quadrature {
  gauss,       ///< p + 2 Gauss points
  paper,       ///< 3 (p + 1) / 2 Lobatto points
  collocated,  ///< p + 1 Lobatto points
};

/// Where the coefficients of the separable surrogate come from.
enum class SurrogateKind {
  mean,     ///< the cell's mean of the true coefficient
  fischer,  ///< a box with the mean separations of the cell's facets
  witte,    ///< a box with the mean lengths of its edges
  nodal,    ///< the mean, but the coefficient's variation inside cells rescales the Lobatto nodes
};

enum class Precision { double_precision, single_precision };

/// The arithmetic of the iteration. The answer has the same accuracy with both.
enum class Arithmetic {
  mixed,  ///< single precision, with the residual recomputed in double
  double_precision,
};

/// The patches of a star relaxation.
enum class PatchKind {
  vertex,  ///< the star of each vertex
  merged,  ///< the same, but joined along the short edges of stretched cells
};

/// How the relaxation is combined with coarse levels.
enum class Cycle {
  hybrid,    ///< relax, correct on the coarse level, relax
  additive,  ///< the sum of the relaxation and the coarse correction
  halving,   ///< a V-cycle over the degrees p, p / 2, ..., 1
  none,      ///< the relaxation alone
};

/// The solver of the coarsest level.
enum class CoarseSolver {
  geometric,    ///< multigrid down to the unrefined mesh, and there MUMPS
  direct,       ///< MUMPS
  amg,          ///< one cycle of BoomerAMG, or of AMS or ADS
  aggregation,  ///< one threaded cycle of smoothed aggregation, on one process
};

enum class Krylov { cg, minres, gmres };

/// An empty member is chosen by the preset, or from the problem and the machine.
struct SolverOptions {
  Preset preset = Preset::fast;
  ElementFamily element = ElementFamily::continuous;
  /// Uniform refinements of the problem's mesh.
  int refine = 0;
  std::optional<Quadrature> quadrature = {};
  /// The name of a built-in or a registered relaxation; see relaxation.hpp.
  std::optional<std::string> relaxation = {};
  std::optional<SurrogateKind> surrogate = {};
  /// The precision in which exact star factors are stored.
  std::optional<Precision> factors = {};
  std::optional<Cycle> cycle = {};
  /// Relaxations on each side of a V-cycle.
  std::optional<int> smoothing = {};
  std::optional<CoarseSolver> coarse = {};
  std::optional<Krylov> krylov = {};
  /// The residual must fall to this share of the right-hand side, and the estimated error to 100
  /// times it.
  double rtol = 1e-8;
  int max_iterations = 10000;
  std::optional<int> threads = {};
  /// In bytes. A problem that is estimated to need more is refused before it allocates.
  std::optional<double> memory_limit = {};
  /// Whether to accept hanging or unmerged nodes, and unfused blocks. Their facets then count as
  /// boundary.
  bool allow_cracks = false;
  std::optional<PatchKind> patches = {};
  /// Of the coarsest level: 1, or 2 for elastic parts that bend.
  std::optional<int> coarse_degree = {};
  /// A mixed solve goes on in double precision if single proves too coarse.
  std::optional<Arithmetic> precision = {};
  /// Makes the smoothing a Chebyshev polynomial of the first kind, which damps the eigenvalues down
  /// to the largest over this.
  std::optional<double> smoothing_range = {};
  /// The factor on the finest level's relaxation; 1 means no damping.
  std::optional<double> damping = {};
};

}  // namespace fdmstar
