#pragma once

#include <deque>
#include <memory>
#include <optional>

#include "fdmstar/linalg/krylov.hpp"
#include "fdmstar/linalg/null_space.hpp"
#include "fdmstar/measure/profile.hpp"
#include "fdmstar/multigrid/v_cycle.hpp"
#include "fdmstar/problem/domain.hpp"
#include "fdmstar/relax/relaxation.hpp"
#include "fdmstar/solver/planning/plan.hpp"

namespace fdmstar {

/// The relaxations, the levels and the cycle of a plan, for a symmetric positive form.
class Preconditioner : Pinned {
 public:
  using Operator = std::shared_ptr<const LinearOperator>;

  /// Makes only the finest relaxation. That comes before all else that is large, because only then
  /// is the size of its factors known. Throws NotApplicable.
  Preconditioner(Plan plan, const Domain& domain, const Space& space, MemoryBudget& budget,
                 Profile& profile);

  struct Cycles {
    Operator symmetric;
    /// Null unless the plan is unsymmetric.
    Operator for_gmres = {};
  };

  /// Makes the rest, given the finest operator, which may be singular where the form is not. That
  /// and the result are in the plan's unit.
  Cycles build(const Operator& matrix, const NullSpace& null_space);

  /// The relaxation if it holds the coarse level too, and so is the whole preconditioner.
  const Relaxation* whole() const { return absorbed_coarse_level_ ? relaxation_.get() : nullptr; }

  struct Damping {
    double factor;
    /// The bounds on the eigenvalues of the relaxed operator, which only a V-cycle estimates. For
    /// an unsymmetric relaxation they are 0 and the spectral radius.
    std::optional<Spectrum> spectrum = {};
  };
  /// The damping of the finest level. Empty without a cycle.
  const std::optional<Damping>& damping() const { return damping_; }

  /// Over all levels of degree above 1. The flops are empty unless every level counts them.
  double factor_bytes() const { return factor_bytes_; }
  std::optional<double> factor_flops() const { return factor_flops_; }

 private:
  std::shared_ptr<Relaxation> make_relaxation(const Discretisation& problem);
  const Space& add_space(int degree, BasisKind basis);
  /// Returns the solver, and the space that it works on.
  std::pair<Operator, const Space*> make_coarse_solver();
  std::pair<Operator, const Space*> make_coarse_solver_of_forms();
  Rule level_rule(int degree) const;
  Cycles make_v_cycle(const Space& space, const Operator& matrix,
                      const std::shared_ptr<const Relaxation>& relaxation);
  /// `is_outermost` says that the Krylov method applies this cycle itself.
  Operator smoothed_cycle(Level level, const Spectrum& spectrum, bool is_outermost);

  Plan plan_;
  const Domain& domain_;
  Discretisation finest_;
  const NullSpace* null_space_ = nullptr;
  const RelaxationEntry& entry_;
  MemoryBudget& budget_;
  Profile& profile_;
  double factor_bytes_ = 0;
  std::optional<double> factor_flops_ = 0;
  std::deque<Space> spaces_;  // all but the finest and those of Q1
  std::shared_ptr<Relaxation> relaxation_;
  std::vector<std::unique_ptr<Space>> q1_spaces_;
  bool absorbed_coarse_level_ = false;
  std::optional<Damping> damping_;
};

/// It stores the geometry where that is quicker, if the budget has room.
std::unique_ptr<LinearOperator> make_operator_within(MemoryBudget& budget, Discretisation problem);

}  // namespace fdmstar
