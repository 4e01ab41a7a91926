#include "fdmstar/assembly/global_matrices.hpp"
#include "fdmstar/backends/amg.hpp"
#include "fdmstar/relax/methods.hpp"
#include "fdmstar/relax/operator_relaxation.hpp"

namespace fdmstar {

std::unique_ptr<Relaxation> make_lor_amg(const RelaxationInput& input) {
  const Space& space = input.problem.space;
  const SparseMatrix matrix = assemble_low_order(space, input.problem.form, input.budget);
  // hypre's levels take over the memory that assembly reserved, and a system's need more.
  const double more_bytes_per_entry = space.element().component_count() > 1 ? 30 : 10;
  input.budget.reserve(more_bytes_per_entry * static_cast<double>(matrix.pattern.entries()));
  auto amg = std::make_unique<Amg>(matrix, space, Amg::Role::whole_preconditioner);
  const double bytes = amg->bytes();
  return std::make_unique<OperatorRelaxation>("BoomerAMG on the low-order matrix", std::move(amg),
                                              bytes);
}

}  // namespace fdmstar
