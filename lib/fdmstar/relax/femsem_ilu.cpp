#include "fdmstar/assembly/global_matrices.hpp"
#include "fdmstar/relax/methods.hpp"
#include "fdmstar/relax/schwarz.hpp"
#include "fdmstar/stars/factors/star_multigrid.hpp"
#include "fdmstar/stars/factors/star_solves.hpp"

namespace fdmstar {

std::unique_ptr<Relaxation> make_femsem_ilu(const RelaxationInput& input) {
  const Space& space = input.problem.space;
  const SparseMatrix matrix = assemble_low_order(space, input.problem.form, input.budget);
  const auto factoriser = [&](const Star& star) {
    return make_star_multigrid(space, star, submatrix_source(space, matrix, star));
  };
  constexpr double analysis_bytes = 1500;  // the patterns of all levels, and their updates
  const Surrogate surrogate(input.problem);
  const MergedVertices merged = merged_vertices(input, surrogate);
  StarSolves stars(surrogate, {factoriser, analysis_bytes, !surrogate_decides(input.problem)},
                   input.budget, merged);
  return make_schwarz("FEM-SEM/multigrid with ILU", space, std::move(stars),
                      {.merged = merge_stars(space, matrix, merged, input.budget)});
}

}  // namespace fdmstar
