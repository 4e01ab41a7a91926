#include "fdmstar/assembly/form_matrices.hpp"
#include "fdmstar/assembly/global_matrices.hpp"
#include "fdmstar/external/amg.hpp"
#include "fdmstar/external/auxiliary_space_amg.hpp"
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

std::unique_ptr<Relaxation> make_form_lor_amg(const RelaxationInput& input) {
  const Space& space = input.problem.space;
  const SparseMatrix matrix =
      space.element().degree() == 1
          ? assemble_lowest_order_form(input.problem, input.budget)
          : assemble_low_order_form(space, input.problem.form, input.budget);
  auto amg = std::make_unique<AuxiliarySpaceAmg>(matrix, space, input.budget);
  const double bytes = amg->bytes();
  const std::string label = amg->describe().label + " on the low-order matrix";
  return std::make_unique<OperatorRelaxation>(label, std::move(amg), bytes);
}

}  // namespace fdmstar
