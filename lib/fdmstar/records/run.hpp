#pragma once

#include <filesystem>
#include "fdmstar/records/recorded_solver.hpp"

namespace fdmstar {

/// One case, from its settings as text to its solution and its record.
class Computation : Pinned {
 public:
  /// The mesh and the functions of `given` take the place of those in the settings. All processes
  /// of the communicator make each call together. Throws InputError.
  explicit Computation(const Case& settings, Problem given = {}, Communicator communicator = {});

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
  bool idle() const { return solver_->idle(); }

  const Record& record() const { return record_; }
  const Domain& domain() const { return solver_->domain(); }
  const PreconditionedSystem& system() const { return solver_->core().system(); }
  const DiscreteFunction& solution() const { return solution_; }
  /// After this, only the record and the domain remain.
  DiscreteFunction take_solution_and_free_solver();

 private:
  /// Runs the whole case once for each group of events but the first.
  void count_other_passes();
  void run_one_pass();
  void set_up();
  void find_probes(const Mesh& base);
  void solve();
  void record_outcome(const std::function<void()>& work);

  Communicator communicator_;
  Case requested_;
  Record record_;
  Problem given_;
  std::shared_ptr<const CounterPlan> counter_plan_;
  int pass_ = 0;
  std::vector<Region> other_passes_;
  std::optional<RecordedSolver> solver_;
  /// The record before the first solve.
  Record set_up_record_;
  DiscreteFunction solution_;
  std::vector<Point> probes_;
};

/// The record of Computation::run.
Record run(const Case& settings, const Communicator& communicator = {});

/// Runs `work`, and turns what would skip a case into an InputError.
void refusing_skips(const Record& record, const std::function<void()>& work);

}  // namespace fdmstar
