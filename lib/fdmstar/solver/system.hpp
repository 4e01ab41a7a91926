#pragma once

#include <memory>
#include <vector>

#include "fdmstar/linalg/krylov.hpp"
#include "fdmstar/parallel/memory_budget.hpp"
#include "fdmstar/problem/domain.hpp"
#include "fdmstar/problem/right_hand_side.hpp"
#include "fdmstar/solver/condensed_system.hpp"
#include "fdmstar/solver/preconditioner.hpp"
#include "fdmstar/solver/solution_space.hpp"

namespace fdmstar {

/// The spaces, the operator and the preconditioner of a plan.
/// The domain and the profile must outlive it.
class PreconditionedSystem : Pinned {
 public:
  /// Throws NotApplicable, MemoryLimitError or SolverError.
  PreconditionedSystem(Plan plan, const Domain& domain, MemoryBudget& budget, Profile& profile);

  const Plan& plan() const { return plan_; }
  const Domain& domain() const { return *domain_; }
  const Communicator& communicator() const { return space_.communicator(); }
  std::shared_ptr<const SolutionSpace> solution_space() const { return spaces_; }
  /// Frees the solutions of this system from the user's functions.
  void tabulate_material() const { spaces_->tabulate_material(); }
  const Space& space() const { return space_; }
  /// Null unless the problem is mixed.
  const Space* pressure_space() const { return spaces_->pressure ? &*spaces_->pressure : nullptr; }
  const Discretisation& discretisation() const { return discretisation_; }
  const LinearOperator& matrix() const { return *matrix_; }
  const LinearOperator& preconditioner() const { return *preconditioner_; }
  const Preconditioner& parts() const { return *parts_; }

  /// It is the same unless GMRES has a variant of its own.
  const LinearOperator& symmetric_preconditioner() const { return *symmetric_preconditioner_; }

  /// It has no data yet.
  RightHandSide make_right_hand_side() const {
    return {*domain_, discretisation_, *matrix_, null_space_, pressure_space()};
  }

  /// The same matrix, in a form that takes the strains first and weighs them afterwards. Its
  /// rounding errors are then those of a slightly different u, however stiff a cell is. Null if
  /// the element has no such operator.
  std::shared_ptr<const LinearOperator> make_matrix_by_quadrature(MemoryBudget& budget,
                                                                  Profile& profile) const;

  /// The squared norm in which errors are measured is the sum of these two: x' A x for the
  /// displacement, and (p, (1 / mu + 1 / lambda) p) for the pressure, if there is one.
  double displacement_energy(ConstSpan x, const Workspace& workspace) const;
  double pressure_energy(ConstSpan x, const Workspace& workspace) const;

  /// For a differential form, (c u, u). Its errors are measured against this part of the energy,
  /// because where c is small the whole would hide a large error in the kernel of d.
  double mass_energy(ConstSpan u) const;

  /// x' A x for the displacement and r' M r, to a few digits, in the plan's precision.
  double rough_energy(ConstSpan x, const Workspace& workspace) const {
    return rough_square(*stiffness_, plan_.unit, x.first(space_.size()), workspace);
  }
  double preconditioned_square(ConstSpan r, const Workspace& workspace) const {
    return rough_square(*symmetric_preconditioner_, 1 / plan_.unit, r, workspace);
  }

  /// z = M r, to a few digits, in the plan's precision.
  void precondition_roughly(ConstSpan r, Span z, const Workspace& workspace) const;

  /// The Euclidean norm of a residual in the FDM basis, whichever basis the space has. So all
  /// methods stop alike. A change of basis is timed in the region "basis".
  template <class T = double>
  double residual_norm(ConstSpanOf<T> r) const;
  double norm_of(const RightHandSide& right) const {
    return from_fdm_ ? residual_norm(right.b()) : right.b_norm();
  }

  /// Changes the Krylov method of a mixed problem, and with it the block preconditioner's form.
  void use_krylov(Krylov krylov);

  /// Replaces the preconditioner by that of another plan for the same problem. If that needs too
  /// much memory, or breaks down, it changes nothing and returns false.
  bool switch_to(Plan plan, MemoryBudget& budget, Profile& profile);

  /// By the plan's Krylov method, from zero. If single precision proves too coarse, the plan has
  /// double from then on.
  KrylovResult solve(ConstSpan b, Span x, KrylovOptions options);
  /// By CG, or by MINRES for a mixed problem, until sqrt(r' M r) has fallen by `options.rtol`.
  KrylovResult correct(const LinearOperator& matrix, ConstSpan r, Span dx,
                       KrylovOptions options) const;
  Description describe() const;

 private:
  double rough_square(const LinearOperator& matrix, double unit, ConstSpan x,
                      const Workspace& workspace) const;
  void look_for_condensed_form(Profile& profile);
  void add_pressure(Profile& profile);
  void use_preconditioner(const Preconditioner::Cycles& for_displacement);

  Plan plan_;
  const Domain* domain_;
  std::shared_ptr<SolutionSpace> spaces_;
  const Space& space_;
  Discretisation discretisation_;
  std::unique_ptr<Space> parts_space_;  // only where a later plan needs another basis
  std::unique_ptr<Preconditioner> parts_;
  NullSpace null_space_;
  std::unique_ptr<Space> fdm_space_;  // these three only where the space has another basis
  std::shared_ptr<const Coupling> from_fdm_;
  WorkVector fdm_residual_;
  std::shared_ptr<const LinearOperator> scaled_stiffness_;  // in the plan's unit
  std::shared_ptr<const LinearOperator> stiffness_;
  std::shared_ptr<const LinearOperator> matrix_;
  std::shared_ptr<const LinearOperator> preconditioner_;
  std::shared_ptr<const LinearOperator> symmetric_preconditioner_;
  std::optional<CondensedSystem> condensed_;
  std::shared_ptr<const Coupling> divergence_;  // the rest only for a mixed problem
  std::shared_ptr<const LinearOperator> pressure_mass_;
  std::shared_ptr<const LinearOperator> displacement_block_;
  std::shared_ptr<const LinearOperator> pressure_block_;
  Vector pressure_weights_;
};

/// Gives every library that many threads, and starts MPI. Call it before anything is timed.
void prepare_runtime(int threads);

}  // namespace fdmstar
