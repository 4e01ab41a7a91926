#pragma once

#include <filesystem>
#include <functional>

#include "fdmstar/harness/record.hpp"
#include "fdmstar/parallel/communicator.hpp"
#include "fdmstar/solver/system.hpp"

namespace fdmstar {

/// One case, from its settings to its solution, on the team that is current when it is made.
class Computation : Pinned {
 public:
  /// The mesh and the functions of `given` take the place of those in the settings.
  explicit Computation(const Case& settings, Problem given = {});

  /// Builds the mesh and the solver. Where `run` would skip the case, it throws InputError.
  void set_up_or_refuse();
  /// Sets up and solves. Bad input throws InputError; a case that does not fit in memory, does not
  /// converge or breaks down gets that status and a message. With several processes a breakdown is
  /// thrown, because it may be on one alone.
  void run();
  /// After `run` has solved a mixed problem: solves it again by GMRES, on the same set-up. The
  /// record becomes that of the case with --krylov gmres.
  void run_again_by_gmres();

  /// Whether this process got no cells. It then has no results, and none of the parts below.
  bool idle() const { return !team_; }
  /// The processes that did.
  const Team& team() const { return *team_; }

  const Record& record() const { return record_; }
  const Domain& domain() const { return *domain_; }
  const Solver& solver() const { return *solver_; }
  /// With its Dirichlet values, and followed by the pressure.
  ConstSpan solution() const { return x_; }
  /// Writes a vector like that for ParaView.
  void write(const std::filesystem::path& path, ConstSpan u) const;

 private:
  /// Runs the whole case once for each group of events but the first.
  void count_other_passes();
  void run_one_pass();
  Mesh make_planned_mesh();
  void record_outcome(const std::function<void()>& work);
  void set_up();
  void solve();
  void report(const KrylovResult& result, const Traffic& sent);

  std::optional<Team> team_ = Team::current();
  Case requested_;
  Record record_;
  Problem given_;
  MemoryBudget budget_;
  Profile profile_;
  std::shared_ptr<const CounterPlan> counter_plan_;
  int pass_ = 0;
  std::vector<Region> other_passes_;
  std::optional<Domain> domain_;
  std::optional<Solver> solver_;
  Vector x_;
};

/// The record of Computation::run.
Record run(const Case& settings);

}  // namespace fdmstar
