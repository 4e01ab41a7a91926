#include "fdmstar/multigrid/q1_multigrid.hpp"

#include "fdmstar/assembly/q1.hpp"
#include "fdmstar/external/direct_solver.hpp"
#include "fdmstar/linalg/diagonal.hpp"
#include "fdmstar/linalg/lanczos.hpp"
#include "fdmstar/linalg/sparse_operators.hpp"
#include "fdmstar/multigrid/v_cycle.hpp"

namespace fdmstar {

std::shared_ptr<const LinearOperator> make_q1_multigrid(
    std::span<const std::unique_ptr<Space>> spaces, const Form& form) {
  std::shared_ptr<const LinearOperator> solver =
      std::make_shared<DirectSolver>(assemble_q1(*spaces[0], form), *spaces[0]);
  for (std::size_t level = 1; level < spaces.size(); ++level) {
    const Space& coarse = *spaces[level - 1];
    const Space& fine = *spaces[level];
    const auto matrix = std::make_shared<SparseOperator>(assemble_q1(fine, form), fine.cell_halo());
    const auto jacobi = std::make_shared<InverseDiagonal>(matrix->diagonal());
    const double damping =
        jacobi_damping(estimate_spectrum(fine.communicator(), *matrix, *jacobi, fine.noise(level)));
    const auto prolongation = std::make_shared<SparseCoupling>(q1_refinement(coarse, fine),
                                                               coarse.size(), coarse.cell_halo());
    solver = std::make_shared<VCycle>(Level{matrix, jacobi, damping, prolongation, solver},
                                      "geometric multigrid", "h-coarse");
  }
  return solver;
}

}  // namespace fdmstar
