// A whole relaxation: the inverse of the surrogate's diagonal in the FDM basis. It is exact on
// the interior of a Cartesian cell. docs/relaxations.md says how to register it.

#include "fdmstar/linalg/diagonal.hpp"
#include "fdmstar/relax/operator_relaxation.hpp"

namespace fdmstar {

std::unique_ptr<Relaxation> make_surrogate_jacobi(const RelaxationInput& input) {
  const Space& space = input.problem.space;
  const double bytes = sizeof(double) * static_cast<double>(space.size());
  input.budget.reserve(bytes);

  const Surrogate surrogate(input.problem, input.surrogate);
  const Component& scalar = space.element().components[0];
  const Matrix mass = scalar.basis(0).mass();
  const Matrix stiffness = scalar.basis(0).stiffness();
  Vector diagonal(space.size());
  for (Index cell = 0; cell < space.mesh().cells(); ++cell) {
    for (int local = 0; local < scalar.size(); ++local) {
      const Index index = space.unknown(cell, local).index;
      const Shape mode = unflatten(local, scalar.shape);
      for (int a = 0; a < space.dim() && index < space.free_size(); ++a) {
        double term = surrogate.mu(cell, 0)[a];
        for (int b = 0; b < space.dim(); ++b) term *= (a == b ? stiffness : mass)(mode[b], mode[b]);
        diagonal[index] += term;
      }
    }
  }
  return std::make_unique<OperatorRelaxation>(
      "the surrogate's diagonal", std::make_unique<InverseDiagonal>(std::move(diagonal)), bytes);
}

}  // namespace fdmstar
