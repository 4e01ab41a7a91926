#include "fdmstar/problem/advice.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "fdmstar/errors.hpp"
#include "fdmstar/mesh/cracks.hpp"
#include "fdmstar/mesh/point_map.hpp"

namespace fdmstar {
namespace {

std::string default_source_warning(const Case& c, int dim) {
  if (c.problem == "poisson") {
    return "no --source was given, so the paper's load f = 1 still applies; for none, use "
           "--source 0";
  }
  return fmt::format(
      "no --body-force was given, so the paper's load (0, -0.02{}) still applies; for none, use "
      "--body-force 0,0{}",
      dim == 3 ? ", 0" : "", dim == 3 ? ",0" : "");
}

/// A Dirichlet condition replaces a Neumann one, and a later condition an earlier one of its kind.
void warn_of_replaced_conditions(const Case& c, const Mesh& base, const Model& model,
                                 std::vector<std::string>& warnings) {
  std::set<std::int32_t> taken;
  const auto check = [&](const char* option, const Pieces& texts,
                         const std::vector<FacetData>& sets, const char* replacement) {
    for (Index k = std::ssize(sets) - 1; k >= 0; --k) {
      const std::size_t before = taken.size();
      for (const auto& [cell, facet] : sets[k].facets)
        taken.insert(base.topology().entity(cell, reference::facet_slot(base.dim(), facet)));
      if (taken.size() > before || texts.size() != sets.size()) continue;
      warnings.push_back(fmt::format("--{} {} has no effect: all its facets have {}", option,
                                     texts[k], replacement));
    }
  };
  if (c.dirichlet.size() + c.neumann.size() < 2) return;
  check("dirichlet", c.dirichlet, model.dirichlet, "a later --dirichlet");
  check("neumann", c.neumann, model.neumann, "a Dirichlet condition or a later --neumann");
}

double largest_lambda_over_mu(const Mesh& base, const Form& form) {
  const PointMap map(base.list());
  const Index cells = form.mu.uniform() && form.lambda.uniform() ? 1 : base.cells();
  double largest = 0;
  for (Index cell = 0; cell < cells; ++cell) {
    const Point x = generic_point(map, cell);
    largest = std::max(largest, form.lambda(x, cell) / form.mu(x, cell));
  }
  return largest;
}

/// In the coordinates of the file.
std::string format_position(const CellList& cells, const Point& x) {
  std::vector<double> coordinates(x.begin(), x.begin() + cells.dim);
  if (cells.dim == 2 && cells.plane.normal != 2)
    coordinates.insert(coordinates.begin() + cells.plane.normal, cells.plane.offset);
  return fmt::format("({:.6g})", fmt::join(coordinates, ", "));
}

std::string describe(const CellList& cells, const Contact& contact) {
  const std::int64_t first = cell_label(cells.labels, contact.cell);
  const std::int64_t second = cell_label(cells.labels, contact.other);
  const std::string where = format_position(cells, contact.position);
  if (contact.at_hanging_node) {
    return fmt::format("element {} has a hanging node at {}, on a side of element {}", first, where,
                       second);
  }
  return fmt::format("elements {} and {} touch or overlap at {}, but share no facet there", first,
                     second, where);
}

}  // namespace

std::vector<std::string> model_warnings(const Case& c, const Mesh& base, const Model& model) {
  std::vector<std::string> warnings;
  if (c.source.empty() && (!c.dirichlet.empty() || !c.neumann.empty()))
    warnings.push_back(default_source_warning(c, base.dim()));
  warn_of_replaced_conditions(c, base, model, warnings);
  // The paper's Table 3 goes up to 1000 on purpose, to show what then happens.
  const double limit = c.preset == "paper" ? 1000 : 100;
  if (const double ratio = largest_lambda_over_mu(base, model.form); ratio > limit) {
    warnings.push_back(
        fmt::format("lambda / mu reaches {:.3g}: for a nearly incompressible material the "
                    "iterations grow and low degrees lock; use --problem mixed",
                    ratio));
  }
  return warnings;
}

std::vector<std::string> check_conformity(const Case& c, const Mesh& base) {
  if (!c.mesh_is_file()) return {};
  const CellList& cells = base.list();
  const Contacts found = find_contacts(base);
  if (found.crack) {
    const std::string fault =
        fmt::format("the mesh is not conforming: {}. {} facets inside the domain {} boundary",
                    describe(cells, *found.crack), found.cracked_facets,
                    c.allow_cracks == true ? "are treated as" : "would be treated as");
    if (c.allow_cracks == true) return {fault + ", so the mesh has a crack there"};
    throw InputError(fault +
                     ". Mesh both sides with the same nodes: in Gmsh, join the parts with "
                     "BooleanFragments or Coherence. To solve with the crack, use --allow-cracks");
  }
  if (!found.slit || cells.has_coincident_vertices) return {};
  return {describe(cells, *found.slit) +
          ": their nodes coincide but are not merged, so the mesh has a crack there"};
}

}  // namespace fdmstar
