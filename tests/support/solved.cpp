#include "support/solved.hpp"

#include <cmath>

#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/solver/presets.hpp"
#include "support/meshes.hpp"

namespace fdmstar::test {

double Solved::energy() const { return dot(b, x); }

Case Solved::prepared(Case settings, const Mesh& mesh) {
  settings.dim = mesh.dim();
  settings.rtol = std::min(settings.rtol, 1e-11);
  return choose_solver(
      complete(settings),
      {static_cast<double>(mesh.cells() << mesh.dim() * settings.refine), mesh.cartesian()});
}

Model Solved::model_of(const Case& settings, const Mesh& mesh, Held held, const Field& source) {
  Model model = make_model(settings, mesh, {.source = source ? Piecewise(source) : Piecewise()});
  model.dirichlet = {{held == Held::everywhere ? mesh.topology().boundary() : left_side(mesh)}};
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
