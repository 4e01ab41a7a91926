// Cholesky on the star blocks of an assembled matrix: the low-order one, or the true one.

#include "fdmstar/assembly/global_matrices.hpp"
#include "fdmstar/relax/methods.hpp"
#include "fdmstar/relax/schwarz.hpp"
#include "fdmstar/stars/factors/sparse_factoriser.hpp"
#include "fdmstar/stars/factors/star_solves.hpp"

namespace fdmstar {
namespace {

std::unique_ptr<Relaxation> make(const RelaxationInput& input, const char* label,
                                 const SparseMatrix& matrix) {
  const Space& space = input.problem.space;
  const auto factoriser = [&](const Star& star) {
    return std::make_unique<SparseFactoriser>(submatrix_source(space, matrix, star));
  };
  const double row_entries =
      static_cast<double>(matrix.pattern.entries()) / static_cast<double>(matrix.rows());
  // The analysis keeps the unknowns, and a few copies of the pattern of their rows.
  constexpr double bytes_per_unknown = 300;
  constexpr double bytes_per_entry = 15;
  const Surrogate surrogate(input.problem);
  const MergedVertices merged = merged_vertices(input, surrogate);
  StarSolves stars(surrogate,
                   {factoriser, bytes_per_unknown + bytes_per_entry * row_entries,
                    !surrogate_decides(input.problem)},
                   input.budget, merged);
  return make_schwarz(label, space, std::move(stars),
                      {.merged = merge_stars(space, matrix, merged, input.budget)});
}

}  // namespace

std::unique_ptr<Relaxation> make_femsem(const RelaxationInput& input) {
  return make(input, "FEM-SEM/Cholesky",
              assemble_low_order(input.problem.space, input.problem.form, input.budget));
}

std::unique_ptr<Relaxation> make_dense(const RelaxationInput& input) {
  return make(input, "exact stars", assemble_true(input.problem, input.budget));
}

}  // namespace fdmstar
