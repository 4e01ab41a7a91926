#pragma once

#include <petscksp.h>

#include <filesystem>

#include "fdmstar/fdmstar.hpp"

/// fdmstar for PETSc's Krylov methods; see docs/clusters.md. Link with fdmstar::petsc.
namespace fdmstar {

/// The name of the preconditioner for PCSetType and -pc_type. It is registered by the first
/// PetscSystem, and takes all that it needs from that system's matrix.
inline constexpr const char* petsc_preconditioner = "fdmstar";

/// A problem with the continuous element, shared out over a communicator. All its processes make
/// each call, with the same problem, between PetscInitialize and PetscFinalize.
///
/// A vector has the free unknowns in the solver's own basis and order, with any pressures.
class PetscSystem {
 public:
  /// Sets up the operator and the preconditioner, and throws as `solve` does.
  /// An option -fdmstar_NAME in PETSc's database overrides the option NAME.
  PetscSystem(MPI_Comm communicator, const Problem& problem, const Options& options = {});

  /// A shell matrix and the right-hand side. They belong to the system; do not destroy them.
  Mat matrix() const;
  Vec right_side() const;

  /// Returns Solution::energy for the solution x with its Dirichlet values.
  double energy(Vec x) const;
  /// Writes a .pvtu file, and a .vtu file beside it for each process. Throws InputError if it
  /// cannot.
  void write(Vec x, const std::filesystem::path& path) const;

 private:
  struct Data;
  std::shared_ptr<Data> data_;
};

}  // namespace fdmstar
