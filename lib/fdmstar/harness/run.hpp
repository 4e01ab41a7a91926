#pragma once

#include <filesystem>

#include "fdmstar/harness/record.hpp"
#include "fdmstar/harness/solver.hpp"

namespace fdmstar {

/// One case, from its settings to its solution.
class Computation : Pinned {
 public:
  /// The mesh and the functions of `given` take the place of those in the settings.
  explicit Computation(const Case& settings, Problem given = {});

  /// Builds the mesh and the solver, and throws what they throw.
  void set_up();
  /// Sets up and solves. Bad input throws InputError; a case that does not fit in memory, does not
  /// converge or breaks down gets that status and a message.
  void run();

  const Record& record() const { return record_; }
  const Domain& domain() const { return *domain_; }
  const Solver& solver() const { return *solver_; }
  /// With its Dirichlet values, and followed by the pressure.
  ConstSpan solution() const { return x_; }
  /// As a .vtu file.
  void write(const std::filesystem::path& path) const;

 private:
  void solve();

  Record record_;
  Problem given_;
  MemoryBudget budget_;
  Profile profile_;
  std::optional<Domain> domain_;
  std::optional<Solver> solver_;
  Vector x_;
};

/// The record of Computation::run.
Record run(const Case& settings);

}  // namespace fdmstar
