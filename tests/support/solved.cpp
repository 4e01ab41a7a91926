#include "support/solved.hpp"

#include "fdmstar/base/vector_ops.hpp"
#include "fdmstar/harness/presets.hpp"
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

std::vector<CellFacet> Solved::left_side_of(const Mesh& mesh) { return left_side(mesh); }

}  // namespace fdmstar::test
