#pragma once

#include <memory>
#include <vector>

#include "fdmstar/base/memory_budget.hpp"
#include "fdmstar/harness/domain.hpp"
#include "fdmstar/measure/profile.hpp"
#include "fdmstar/relax/relaxation.hpp"
#include "fdmstar/solve/krylov.hpp"
#include "fdmstar/space/functions.hpp"

namespace fdmstar {

/// The spaces, the operator and the preconditioner of a complete case, ready for any load.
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
  const Relaxation& relaxation() const { return *relaxation_; }

  /// The right-hand side for a source, which is a Point or a Field.
  template <class Source>
  Vector load(const Source& source) const {
    Vector b = load_vector(space_, discretisation_.rule, source);
    b.resize(system_->size());
    return b;
  }

  KrylovResult solve(ConstSpan b, Span x) const;
  Description describe() const;

 private:
  void build_cycle(const Domain& domain, Profile& profile);
  void add_pressure(const LinearOperator& stiffness, Profile& profile);

  Case settings_;
  Space space_;
  Discretisation discretisation_;
  std::unique_ptr<Space> pressure_space_;
  std::vector<std::unique_ptr<Space>> q1_spaces_;
  std::shared_ptr<const Relaxation> relaxation_;
  std::shared_ptr<const LinearOperator> system_;
  std::shared_ptr<const LinearOperator> preconditioner_;
};

/// Gives every library that many threads, and starts MPI. Call it before anything is timed.
void prepare_runtime(int threads);

}  // namespace fdmstar
