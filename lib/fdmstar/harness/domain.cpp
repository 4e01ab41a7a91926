#include "fdmstar/harness/domain.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "fdmstar/base/errors.hpp"
#include "fdmstar/harness/options.hpp"
#include "fdmstar/mesh/generators.hpp"
#include "fdmstar/mesh/gmsh.hpp"
#include "fdmstar/mesh/validate.hpp"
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

std::vector<CellFacet> facets_at_x_zero(const Mesh& mesh) {
  std::vector<CellFacet> facets = mesh.topology().boundary();
  std::erase_if(facets, [&](const CellFacet& at) {
    double on_facet = 0;
    double in_cell = 0;
    for (int corner = 0; corner < reference::corners(mesh.dim()); ++corner) {
      const double x = std::abs(mesh.list().corner(at.cell, corner)[0]);
      in_cell = std::max(in_cell, x);
      if (reference::on_facet(reference::corner_slot(corner), at.facet))
        on_facet = std::max(on_facet, x);
    }
    return on_facet > 1e-8 * in_cell;
  });
  return facets;
}

/// The first cell that no chain of facets joins to a clamped one, if there is any.
std::optional<Index> loose_cell(const Topology& topology, const std::vector<CellFacet>& clamped) {
  std::vector<bool> held(topology.cells());
  for (std::vector<CellFacet> pending = clamped; !pending.empty();) {
    const CellFacet next = pending.back();
    pending.pop_back();
    if (!next.exists() || held[next.cell]) continue;
    held[next.cell] = true;
    for (int f = 0; f < 2 * topology.dim(); ++f)
      pending.push_back(topology.neighbour(next.cell, f));
  }
  const auto loose = std::find(held.begin(), held.end(), false);
  return loose == held.end() ? std::nullopt : std::optional(loose - held.begin());
}

}  // namespace

Domain::Domain(Mesh base, std::vector<CellFacet> base_dirichlet, int refinements)
    : meshes(make_hierarchy(std::move(base), refinements)), dirichlet{std::move(base_dirichlet)} {
  for (int level = 0; level < refinements; ++level) {
    dirichlet.push_back(refine_facets(finest().dim(), dirichlet.back()));
  }
}

Mesh make_base_mesh(const Case& c) {
  if (!c.mesh_is_file()) return generate(c);
  Mesh mesh = read_gmsh(c.mesh);
  if (c.dim && *c.dim != mesh.dim()) {
    throw InputError(fmt::format("--dim is {}, but '{}' is a mesh in {} dimensions", *c.dim, c.mesh,
                                 mesh.dim()));
  }
  if (c.element == "rt" && !mesh.cartesian()) refuse_raviart_thomas(c);
  return mesh;
}

Domain make_domain(const Case& c, Mesh base) {
  std::vector<CellFacet> dirichlet;
  if (c.problem == "poisson") {
    dirichlet = base.topology().boundary();
  } else {
    dirichlet = c.mesh == "beam" ? base.list().groups.at("holes") : facets_at_x_zero(base);
    if (const auto loose = loose_cell(base.topology(), dirichlet)) {
      throw InputError(
          fmt::format("the body is not held: it is clamped where its boundary has x = 0, and "
                      "element {} is not joined to such a facet",
                      cell_label(base.list().labels, *loose)));
    }
  }
  return {std::move(base), std::move(dirichlet), c.refine};
}

Element solution_element(const Case& c) {
  if (c.element == "dq") return broken_element(*c.dim, c.degree);
  if (c.element == "rt") return raviart_thomas_element(*c.dim, c.degree);
  return continuous_element(*c.dim, c.degree, form_of(c).components(*c.dim),
                            c.relaxation ? find_relaxation(*c.relaxation).basis : BasisKind::fdm);
}

Element pressure_element(const Case& c) {
  return broken_element(*c.dim, c.degree - (c.element == "rt" ? 1 : 2), BasisKind::gauss);
}

Form form_of(const Case& c) {
  if (c.problem == "poisson") return Form::poisson();
  return Form::elasticity(1, c.problem == "mixed" ? 0 : *c.lambda);
}

Point source_of(const Case& c) {
  return c.problem == "poisson" ? Point{1, 0, 0} : Point{0, -0.02, 0};
}

double count_unknowns(const Case& c, const Mesh& finest) {
  return count_unknowns(finest.topology(), solution_element(c)) +
         (c.problem == "mixed" ? count_unknowns(finest.topology(), pressure_element(c)) : 0);
}

}  // namespace fdmstar
