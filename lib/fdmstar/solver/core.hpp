#pragma once

#include <memory>
#include "fdmstar/forms/operators/mass.hpp"
#include "fdmstar/solver/errors/error_control.hpp"

namespace fdmstar {

/// A vector of coefficients, with its Dirichlet values and followed by any pressure.
struct DiscreteFunction {
  std::shared_ptr<const SolutionSpace> space;
  Workspace::Loan values;
  /// Empty, or the same minus a constant whose rounding would spoil the flux in a stiff material.
  Workspace::Loan strained = {};

  FluxField flux() const { return space->flux_of(values, strained); }
  void write(const std::filesystem::path& path, bool with_flux = true) const {
    const FluxField field = flux();
    space->write(path, values, with_flux ? &field : nullptr);
  }
};

/// What differs from the problem in one solve, as in SolveData.
struct SolveInput {
  DataChanges changes = {};
  std::vector<std::pair<double, const DiscreteFunction*>> source_terms = {};
  const DiscreteFunction* guess = nullptr;
  Monitor monitor = {};
};

struct SolveResult {
  DiscreteFunction u;
  Outcome outcome;
};

/// A solver that is set up: what stands behind fdmstar::Solver and behind the command. All
/// processes of the domain make each call together. The domain, the budget and the profile must
/// outlive it.
class SolverCore : Pinned {
 public:
  /// For many solves it keeps the loads and its vectors; for one it frees them as soon as it can.
  enum class Use { one_solve, many_solves };

  /// Throws as PreconditionedSystem does.
  SolverCore(const Plan& plan, const Domain& domain, MemoryBudget& budget, Profile& profile,
             Use use = Use::one_solve);

  /// Data can change only on one process. Throws InputError or SolverError.
  SolveResult solve(const SolveInput& input = {});

  const PreconditionedSystem& system() const { return system_; }
  /// For the next solves of a mixed problem.
  void use_krylov(Krylov krylov) { system_.use_krylov(krylov); }

 private:
  /// `level`, if given, replaces the offset that the boundary data suggest.
  void form_right_hand_side(const SolveInput& input, const std::optional<Point>& level = {});
  void solve_about_level(const SolveInput& input, SolveResult& result);
  const MassMatrix& mass_matrix_from(const std::shared_ptr<const SolutionSpace>& space);

  Profile* profile_;
  Use use_;
  PreconditionedSystem system_;
  RightHandSide right_;
  /// Whether right_ has those of the problem itself.
  bool has_own_loads_ = false;
  bool has_own_boundary_values_ = false;
  Workspace workspace_;
  ErrorControl control_;
  std::vector<std::pair<std::weak_ptr<const SolutionSpace>, MassMatrix>> mass_matrices_;
};

}  // namespace fdmstar
