#include "fdmstar/problem/advice.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>

#include "fdmstar/errors.hpp"
#include "fdmstar/mesh/cracks.hpp"

#include "fdmstar/problem/difficulty.hpp"

namespace fdmstar {
namespace {

std::string default_source_warning(const Statement& statement) {
  if (statement.of_forms())
    return fmt::format(
        "no Problem::source was given, so the default {} still applies; for none, use "
        "Problem::source = 0",
        statement.dim == 2 ? "(xy + 1, x - y^2)" : "(yz + 1, x - z^2, xy + z)");
  const char* load =
      statement.scalar() ? "f = 1" : (statement.dim == 2 ? "(0, -0.02)" : "(0, -0.02, 0)");
  return fmt::format(
      "no Problem::source was given, so the paper's load {} still applies; for none, use "
      "Problem::source = 0",
      load);
}

/// A Dirichlet condition replaces the other kinds, and a later condition an earlier one of its
/// kind.
void warn_of_replaced_conditions(const Problem& problem, const Mesh& base, const Model& model,
                                 std::vector<std::string>& warnings) {
  if (problem.dirichlet.size() + problem.neumann.size() + problem.robin.size() < 2) return;
  using Taken = std::map<std::int32_t, ComponentSet>;
  const auto check = [&](Taken& taken, const std::vector<Constraint>& places, const char* member,
                         const std::string& group, const char* replacement) {
    bool acts = false;
    for (const auto& [at, components] : places) {
      ComponentSet& known = taken[base.topology().entity(at.cell, at.slot)];
      acts |= (components & ~known) != 0;
      known |= components;
    }
    if (!acts)
      warnings.push_back(fmt::format("{} on '{}' has no effect: all its facets have {}", member,
                                     group, replacement));
  };
  Taken held;
  for (Index k = std::ssize(problem.dirichlet) - 1; k >= 0; --k)
    check(held, model.dirichlet[k].constraints, "Problem::dirichlet", problem.dirichlet[k].group,
          "a later Dirichlet condition");
  Taken loaded = held;
  for (Index k = std::ssize(problem.neumann) - 1; k >= 0; --k)
    check(loaded, clamped(base.dim(), model.neumann[k].facets), "Problem::neumann",
          problem.neumann[k].group, "a Dirichlet condition or a later Neumann one");
  for (Index k = std::ssize(problem.robin) - 1; k >= 0; --k)
    check(held, clamped(base.dim(), model.robin_loads[k].facets), "Problem::robin",
          problem.robin[k].group, "a Dirichlet condition or a later Robin one");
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

std::vector<std::string> model_warnings(const Statement& statement, const Problem& problem,
                                        const Mesh& base, const Model& model) {
  std::vector<std::string> warnings;
  if (problem.source.pieces.empty() &&
      (!problem.dirichlet.empty() || !problem.neumann.empty() || !problem.robin.empty()))
    warnings.push_back(default_source_warning(statement));
  if (!statement.elastic() && !problem.lambda.pieces.empty())
    warnings.emplace_back(
        statement.scalar() ? "Problem::lambda does not apply to Poisson, and is ignored"
                           : "Problem::lambda does not apply to H(curl) or H(div), and is ignored");
  warn_of_replaced_conditions(problem, base, model, warnings);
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
  if (!found.slit || cells.has_coincident_vertices) return {};
  return {describe(cells, *found.slit) +
          ": their nodes coincide but are not merged, so the mesh has a crack there"};
}

}  // namespace fdmstar
