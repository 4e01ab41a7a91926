#pragma once

#include "fdmstar/records/record.hpp"
#include "fdmstar/solver/core.hpp"

namespace fdmstar {

/// A solver with all that it refers to, and the record that its solves start from. The command and
/// fdmstar::Solver both make one, in the order of the first three functions.
class RecordedSolver : Pinned {
 public:
  /// Starts the threads. `record` has the settings so far, and must outlive this.
  RecordedSolver(Record& record, const Request& request, const Communicator& communicator);

  /// Makes the plan and reserves its memory. Throws MemoryLimitError.
  void plan_for(const MeshTraits& mesh, const Problem& problem);

  /// Throws InputError, MemoryLimitError, NotApplicable or SolverError.
  void set_up(Mesh base, const Problem& problem, SolverCore::Use use);

  /// Solves, and writes the results and the regions into a record like the first.
  DiscreteFunction solve(const SolveInput& input, Record& record);

  /// Gives the memory of the operator and the preconditioner back.
  void free_core() { core_.reset(); }

  /// Whether this process got no cells. It then has no domain and no core.
  bool idle() const { return !communicator_; }
  /// The processes that did.
  const Communicator& communicator() const { return *communicator_; }
  /// As it is before the preset has seen the domain.
  const Plan& plan() const { return *plan_; }
  const Domain& domain() const { return *domain_; }
  SolverCore& core() { return *core_; }
  const SolverCore& core() const { return *core_; }
  MemoryBudget& budget() { return budget_; }
  Profile& profile() { return profile_; }

 private:
  void make_core(SolverCore::Use use);
  void write_method(Record& record) const;
  void warn(const std::vector<std::string>& warnings);

  Record* record_;
  Request request_;
  std::optional<Communicator> communicator_;
  MemoryBudget budget_;
  Profile profile_;
  std::optional<Plan> plan_;
  std::optional<Domain> domain_;
  std::optional<SolverCore> core_;
};

}  // namespace fdmstar
