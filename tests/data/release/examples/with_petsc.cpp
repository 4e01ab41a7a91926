// PETSc's Krylov methods, with fdmstar's operator and preconditioner:
//   mpirun -n 2 with_petsc -ksp_type cg -ksp_monitor -log_view -fdmstar_degree 7
#include <fdmstar/petsc.hpp>
#include <iostream>

namespace {

PetscErrorCode solve_on_a_cube() {
  const fdmstar::PetscSystem system(PETSC_COMM_WORLD,
                                    {.mesh = fdmstar::box_mesh(3, 6), .degree = 4});
  KSP ksp = nullptr;
  PC pc = nullptr;
  Vec x = nullptr;
  PetscCall(KSPCreate(PETSC_COMM_WORLD, &ksp));
  PetscCall(KSPSetOperators(ksp, system.matrix(), system.matrix()));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSetType(pc, fdmstar::petsc_preconditioner));
  PetscCall(KSPSetFromOptions(ksp));
  PetscCall(VecDuplicate(system.right_side(), &x));
  PetscCall(KSPSolve(ksp, system.right_side(), x));

  PetscInt iterations = 0;
  PetscCall(KSPGetIterationNumber(ksp, &iterations));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%" PetscInt_FMT " iterations, energy %.12g\n",
                        iterations, system.energy(x)));
  PetscCall(VecDestroy(&x));
  return KSPDestroy(&ksp);
}

}  // namespace

int main(int argc, char** argv) {
  PetscCall(PetscInitialize(&argc, &argv, nullptr, nullptr));
  try {
    PetscCall(solve_on_a_cube());
  } catch (const std::exception& error) {  // it may be on this process alone
    std::cerr << error.what() << '\n';
    PetscCall(PetscSleep(1));  // a launcher may drop output that it has not read before the abort
    MPI_Abort(PETSC_COMM_WORLD, 2);
    return 2;  // MPI_Abort may return before the job ends
  }
  return PetscFinalize();
}
