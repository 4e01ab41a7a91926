#pragma once

#include "fdmstar/api/solution_data.hpp"
#include "fdmstar/records/recorded_solver.hpp"
#include "fdmstar/relax/user_level.hpp"
#include "fdmstar/solver.hpp"

namespace fdmstar {

struct Solver::State {
  /// What is known before a solve.
  Record record;
  std::weak_ptr<const Mesh> given_mesh;
  std::optional<RecordedSolver> solver;

  const DiscreteFunction& checked_term(const SourceTerm& term, const Solution::Data& data) const;
};

/// What stands behind the public classes, for the Python package.
struct Internals {
  static RecordedSolver& of(const Solver& solver) { return *solver.state_->solver; }
  static const DiscreteFunction& of(const Solution& solution) { return solution.data_->u; }
  static const Record& record_of(const Solver& solver) { return solver.state_->record; }
  static const Record& record_of(const Solution& solution) { return solution.data_->record; }
  static RelaxationContext::Level& of(const RelaxationContext& context) { return *context.level_; }
};

}  // namespace fdmstar
