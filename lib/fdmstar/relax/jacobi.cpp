#include "fdmstar/forms/diagonal.hpp"
#include "fdmstar/linalg/diagonal.hpp"
#include "fdmstar/relax/methods.hpp"
#include "fdmstar/relax/operator_relaxation.hpp"

namespace fdmstar {

std::unique_ptr<Relaxation> make_jacobi(const RelaxationInput& input) {
  const double bytes = sizeof(double) * static_cast<double>(input.problem.space.size());
  input.budget.reserve(bytes);
  return std::make_unique<OperatorRelaxation>(
      "point-Jacobi", std::make_unique<InverseDiagonal>(operator_diagonal(input.problem)), bytes);
}

}  // namespace fdmstar
