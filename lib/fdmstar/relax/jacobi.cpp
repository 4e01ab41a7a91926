#include "fdmstar/forms/diagonal.hpp"
#include "fdmstar/forms/operators/riesz_operator.hpp"
#include "fdmstar/linalg/diagonal.hpp"
#include "fdmstar/relax/methods.hpp"
#include "fdmstar/relax/operator_relaxation.hpp"

namespace fdmstar {

namespace {

std::unique_ptr<Relaxation> point_jacobi(const RelaxationInput& input,
                                         Vector (*diagonal)(const Discretisation&)) {
  const double bytes = sizeof(double) * static_cast<double>(input.problem.space.size());
  input.budget.reserve(bytes);
  return std::make_unique<OperatorRelaxation>(
      "point-Jacobi", std::make_unique<InverseDiagonal>(diagonal(input.problem)), bytes);
}

}  // namespace

std::unique_ptr<Relaxation> make_jacobi(const RelaxationInput& input) {
  return point_jacobi(input, operator_diagonal);
}

std::unique_ptr<Relaxation> make_form_jacobi(const RelaxationInput& input) {
  return point_jacobi(input, riesz_diagonal);
}

}  // namespace fdmstar
