#include "fdmstar/problem/advice.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "fdmstar/errors.hpp"
#include "fdmstar/mesh/search/cracks.hpp"

#include "fdmstar/problem/difficulty.hpp"

namespace fdmstar {
namespace {

/// In the coordinates of the file.
std::string format_position(const CellList& cells, const Point& x) {
  const Point position = cells.plane.position_in_file(x);
  const int count = cells.plane.normal == 2 ? cells.dim : 3;
  return fmt::format("({:.6g})", fmt::join(std::span(position).first(count), ", "));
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

std::vector<std::string> model_warnings(const Statement& statement, const Mesh& base,
                                        const Model& model) {
  std::vector<std::string> warnings = replaced_conditions(base, model.conditions);
  const double ratio = largest_lame_ratio(base, model.form);
  if (ratio > statement.nearly_incompressible) {
    warnings.push_back(
        fmt::format("lambda / mu reaches {:.3g}: for a nearly incompressible material the "
                    "iterations grow and low degrees lock; use Problem::equation = \"mixed\"",
                    ratio));
  }
  return warnings;
}

std::vector<std::string> check_conformity(const Statement& statement, const Mesh& base) {
  if (statement.cracks == Statement::Cracks::impossible) return {};
  const bool allowed = statement.cracks == Statement::Cracks::allowed;
  const CellList& cells = base.list();
  const Contacts found = find_contacts(base);
  if (found.crack) {
    const std::string fault =
        fmt::format("the mesh is not conforming: {}. {} facets inside the domain {} boundary",
                    describe(cells, *found.crack), found.cracked_facets,
                    allowed ? "are treated as" : "would be treated as");
    if (allowed) return {fault + ", so the mesh has a crack there"};
    throw InputError(fault +
                     ". Mesh both sides with the same nodes: in Gmsh, join the parts with "
                     "BooleanFragments or Coherence. To solve with the crack, use "
                     "SolverOptions::allow_cracks = true");
  }
  std::string fault = cells.unmerged_nodes;
  if (fault.empty() && found.slit)
    fault = describe(cells, *found.slit) + ": their nodes coincide but are not merged";
  if (fault.empty()) return {};
  if (allowed) return {fault + ", so the mesh has a crack there"};
  throw InputError(fault +
                   ". Merge them: in Gmsh, use Coherence Mesh. To solve with the crack, use "
                   "SolverOptions::allow_cracks = true");
}

}  // namespace fdmstar
