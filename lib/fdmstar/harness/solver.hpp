#pragma once

#include <memory>
#include <vector>

#include "fdmstar/base/memory_budget.hpp"
#include "fdmstar/harness/domain.hpp"
#include "fdmstar/harness/preconditioner.hpp"
#include "fdmstar/harness/right_side.hpp"
#include "fdmstar/solve/krylov.hpp"

namespace fdmstar {

/// The spaces, the operator and the preconditioner of a case, after choose_solver.
/// The domain and the profile must outlive it.
class Solver : Pinned {
 public:
  Solver(Case settings, const Domain& domain, MemoryBudget& budget, Profile& profile);

  const Space& space() const { return space_; }
  /// Null unless the problem is mixed. Its unknowns follow those of space().
  const Space* pressure_space() const { return pressure_space_.get(); }
  const Discretisation& discretisation() const { return discretisation_; }
  const LinearOperator& system() const { return *system_; }
  const LinearOperator& preconditioner() const { return *preconditioner_; }
  const Preconditioner& parts() const { return parts_; }

  RightSide right_side() const {
    return {*domain_, discretisation_, *system_, null_space_, pressure_space_.get()};
  }

  /// The Euclidean norm of a residual in the FDM basis, whichever basis the space has. So all
  /// methods stop alike. A change of basis is timed in the region "basis".
  double residual_norm(ConstSpan r) const;

  /// Changes the Krylov method of a mixed problem, and with it the block preconditioner's form.
  void use_krylov(const std::string& krylov);

  KrylovResult solve(ConstSpan b, Span x) const;
  Description describe() const;

 private:
  void add_pressure(const LinearOperator& stiffness, Profile& profile);

  Case settings_;
  const Domain* domain_;
  Space space_;
  Discretisation discretisation_;
  std::unique_ptr<Space> pressure_space_;
  Preconditioner parts_;
  NullSpace null_space_;
  std::unique_ptr<Space> fdm_space_;  // these three only where the space has another basis
  std::shared_ptr<const Coupling> from_fdm_;
  mutable Vector fdm_residual_;
  std::shared_ptr<const LinearOperator> system_;
  std::shared_ptr<const LinearOperator> preconditioner_;
  std::shared_ptr<const Coupling> divergence_;  // these three only for a mixed problem
  std::shared_ptr<const LinearOperator> displacement_block_;
  std::shared_ptr<const LinearOperator> pressure_block_;
};

/// Gives every library that many threads, and starts MPI. Call it before anything is timed.
void prepare_runtime(int threads);

}  // namespace fdmstar
