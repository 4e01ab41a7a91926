#include "fdmstar/problem/domain.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "fdmstar/errors.hpp"
#include "fdmstar/harness/options.hpp"
#include "fdmstar/io/gmsh.hpp"
#include "fdmstar/mesh/distribute.hpp"
#include "fdmstar/mesh/generators.hpp"
#include "fdmstar/mesh/groups.hpp"
#include "fdmstar/mesh/validate.hpp"
#include "fdmstar/parallel/communicator.hpp"
#include "fdmstar/problem/advice.hpp"
#include "fdmstar/relax/relaxation.hpp"

namespace fdmstar {
namespace {

Mesh generate(const Case& c) {
  if (c.mesh == "cartesian") return cartesian_mesh(*c.dim, *c.cells);
  if (c.mesh == "kershaw-linear") return kershaw_linear_mesh(*c.dim, *c.cells, *c.eps);
  if (c.mesh == "unstructured") return unstructured_mesh(*c.dim, 6);
  if (c.mesh == "beam") return beam_mesh(*c.dim);
  Mesh mesh = kershaw_mesh(*c.dim, *c.cells, *c.eps);
  if (*c.cells % 6 == 0) return mesh;
  try {
    require_untangled(mesh);  // cubics may overshoot at the kinks of the map
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}; for kershaw, make --cells a multiple of 6", error.what()));
  }
  return mesh;
}

}  // namespace

Domain::Domain(const Case& c, Mesh base, Model data)
    : model(std::move(data)),
      floating{0, {}, model.form},
      offset(base, model, c.degree),
      contrast(measure_contrast(base, model.form.mu)) {
  std::vector<CellFacet> facets = model.dirichlet_facets();
  std::sort(facets.begin(), facets.end());
  enclosed = std::ranges::includes(facets, base.topology().boundary());
  if (!enclosed && c.problem != "poisson") require_held(base, model);
  if (!enclosed && c.problem == "poisson")
    floating = find_floating_parts(base, model, std::min((c.degree + 2) << c.refine, 32));
  if (const Team& team = Team::current(); !team.alone())
    base = share_of(base, partition(base, team.size()), team.rank());
  meshes = make_hierarchy(std::move(base), c.refine);
  for (const Mesh& mesh : meshes) dirichlet.push_back(facets_from_base(mesh, facets));
}

Mesh make_base_mesh(const Case& c) { return c.mesh_is_file() ? read_gmsh(c.mesh) : generate(c); }

Domain make_domain(const Case& c, Mesh base, const Problem& given) {
  if (c.dim && *c.dim != base.dim()) {
    throw InputError(fmt::format("--dim is {}, but '{}' is a mesh in {} dimensions", *c.dim, c.mesh,
                                 base.dim()));
  }
  if (c.element == "rt" && !base.cartesian()) refuse_raviart_thomas(c);
  std::vector<std::string> warnings = check_conformity(c, base);
  Model model = make_model(c, base, given);
  std::ranges::move(model_warnings(c, base, model), std::back_inserter(warnings));
  Domain domain(c, std::move(base), std::move(model));
  domain.warnings = std::move(warnings);
  return domain;
}

Element solution_element(const Case& c) {
  if (c.element == "dq") return broken_element(*c.dim, c.degree);
  if (c.element == "rt") return raviart_thomas_element(*c.dim, c.degree);
  return continuous_element(*c.dim, c.degree, c.problem == "poisson" ? 1 : *c.dim,
                            c.relaxation ? find_relaxation(*c.relaxation).basis : BasisKind::fdm);
}

Element pressure_element(const Case& c) {
  return broken_element(*c.dim, c.degree - (c.element == "rt" ? 1 : 2), BasisKind::gauss);
}

double count_unknowns(const Case& c, const Mesh& finest) {
  return Team::current().sum(
      count_unknowns(finest, solution_element(c)) +
      (c.problem == "mixed" ? count_unknowns(finest, pressure_element(c)) : 0));
}

}  // namespace fdmstar
