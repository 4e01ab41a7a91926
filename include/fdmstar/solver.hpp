#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "fdmstar/fdmstar.hpp"
#include "fdmstar/options.hpp"

/// A solver that is set up once and called many times; see docs/library.md.
namespace fdmstar {

/// `factor` times an earlier solution, as a part of the source. The solution may be another
/// solver's, if that had the same mesh, refinement and number of components.
struct SourceTerm {
  double factor;
  Solution solution;
};

/// The state of a solve, for its monitor.
struct Progress {
  int iteration;
  /// The norm that the Krylov method watches, relative to that of the right-hand side.
  double relative_residual;
};

/// What differs from the problem in one solve. Nothing of it carries over to the next.
/// Later releases may add members at the end.
struct SolveData {
  /// Replaces the problem's source, unless it is empty. If the problem has none either, any of the
  /// first four members makes it 0.
  Piecewise source = {};
  /// Added to the source.
  std::vector<SourceTerm> source_terms = {};
  /// New values on groups whose facets all have a Dirichlet condition in the problem.
  std::vector<OnGroup> dirichlet = {};
  /// New Neumann data on facets that have no other kind of condition. The other facets keep the
  /// problem's.
  std::vector<OnGroup> neumann = {};
  /// A solution of this solver to start from. It is ignored if its residual exceeds that of zero.
  std::optional<Solution> guess = {};
  /// Called before the first iteration and after each, on the calling thread. If it returns false,
  /// the solve ends with the iterate at hand.
  std::function<bool(const Progress&)> monitor = {};
};

/// The operator and the preconditioner of a problem, on the calling process. One solver serves one
/// thread at a time; different solvers may run on different threads.
class Solver {
 public:
  /// Sets everything up. It keeps copies of the problem's functions.
  /// Throws InputError if the problem or the options are not valid, do not suit each other, or need
  /// more than the memory limit; and SolverError if a factorisation breaks down.
  explicit Solver(const Problem& problem, const SolverOptions& options = {});
  Solver(Solver&&) noexcept;
  Solver& operator=(Solver&&) noexcept;
  ~Solver();

  /// Solves the problem with these changes to its data. Throws InputError for data that are not
  /// valid; NotConverged, unless the monitor stopped it; SolverError if the iteration breaks down;
  /// and whatever a function or the monitor throws. The solver can be used again after each.
  Solution solve(const SolveData& data = {});

 private:
  friend struct Internals;
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace fdmstar
