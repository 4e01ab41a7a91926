#include "support/solved.hpp"

#include <cmath>

#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/records/case_problem.hpp"
#include "fdmstar/records/complete_case.hpp"
#include "support/meshes.hpp"

namespace fdmstar::test {

double Solved::energy() const { return local_dot(b, x); }

Case Solved::prepared(Case settings, const Mesh& mesh) {
  settings.dim = mesh.dim();
  settings.solver.rtol = std::min(settings.solver.rtol, 1e-11);
  return complete(settings);
}

Vector Solved::right_hand_side() const {
  RightHandSide right = solver.make_right_hand_side();
  right.assemble();
  return right.b();
}

Model Solved::model_of(const Mesh& mesh, Held held, const Field& source) const {
  const Field in_shape = [source, components = plan.components()](const Point& x) {
    Point value = source(x);
    std::fill(value.begin() + components, value.end(), 0);
    return value;
  };
  Model model = make_model(plan, mesh,
                           make_problem(settings, mesh.dim(), "xyz",
                                        {.source = source ? Piecewise(in_shape) : Piecewise()}));
  model.dirichlet = {{clamped(
      mesh.dim(), held == Held::everywhere ? mesh.topology().boundary() : left_side(mesh))}};
  return model;
}

double Solved::error(const Field& exact) const {
  double square = 0;
  for (const Sample& s : sample(solver.space(), x, gauss_rule(settings.degree + 4))) {
    for (int c = 0; c < solver.space().element().component_count(); ++c)
      square += s.measure * std::pow(s.value[c] - exact(s.position)[c], 2);
  }
  return std::sqrt(square);
}

}  // namespace fdmstar::test
