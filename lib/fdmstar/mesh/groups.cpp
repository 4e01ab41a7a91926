#include "fdmstar/mesh/groups.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>

#include "fdmstar/base/text.hpp"
#include "fdmstar/errors.hpp"

namespace fdmstar {
namespace {

std::vector<Group<CellFacet>> built_in_groups(const Mesh& mesh) {
  std::vector<Group<CellFacet>> groups{{"boundary", {}, mesh.topology().boundary()}};
  for (int side = 0; side < 2 * mesh.dim(); ++side) {
    const auto along = [side](const Point& x) {
      return side % 2 == 0 ? x[side / 2] : -x[side / 2];
    };
    const double value = std::ranges::min(mesh.list().nodes, {}, along)[side / 2];
    Group<CellFacet> group{
        fmt::format("{}{}", mesh.list().plane.name(side / 2), side % 2 == 0 ? "min" : "max"),
        {},
        facets_in_plane(mesh, side / 2, value)};
    if (mesh.list().labels.empty()) group.number = side + 1;
    if (!group.members.empty()) groups.push_back(std::move(group));
  }
  return groups;
}

enum class Match { name, number, name_in_any_case };

/// The members of all the groups that match, each once.
template <class Member>
std::optional<std::vector<Member>> members_of(const std::vector<Group<Member>>& groups,
                                              const std::string& name, Match match) {
  std::optional<std::set<Member>> found;
  for (const auto& [label, number, members, fault] : groups) {
    const bool matches = match == Match::number ? number && name == std::to_string(*number)
                         : match == Match::name ? name == label
                                                : lower_case(name) == lower_case(label);
    if (name.empty() || !matches) continue;
    if (!fault.empty())
      throw InputError(printable(fmt::format("the group '{}' cannot be used: {}", name, fault)));
    if (!found) found.emplace();
    found->insert(members.begin(), members.end());
  }
  if (!found) return {};
  return std::vector<Member>(found->begin(), found->end());
}

/// Throws InputError if the name is that of a group whose dimension is not the one wanted.
void refuse_other_dimension(const Mesh& mesh, const std::string& name, int wanted) {
  static constexpr std::array shapes{"a point", "a curve", "a surface", "a volume"};
  const CellList& list = mesh.list();
  const auto check = [&](const auto& groups, int dim) {
    if (dim == wanted ||
        !(members_of(groups, name, Match::name) || members_of(groups, name, Match::number)))
      return;
    throw InputError(fmt::format(
        "the group '{}' exists, but it is {}; this needs a group of {}, which in {}D is {}",
        printable(name), shapes[dim], wanted == mesh.dim() ? "cells" : "facets", mesh.dim(),
        shapes[wanted]));
  };
  check(list.cell_groups, mesh.dim());
  check(list.facet_groups, mesh.dim() - 1);
  for (int dim = 0; dim < mesh.dim() - 1; ++dim) check(list.lower_groups[dim], dim);
  if (wanted == mesh.dim()) check(built_in_groups(mesh), mesh.dim() - 1);
}

/// A name hides a number, and a group of the mesh hides those in `built_in`. Those alone may be
/// written in any letter case.
template <class Member>
std::vector<Member> find_group(const Mesh& mesh, int dim, const std::vector<Group<Member>>& own,
                               const std::vector<Group<Member>>& built_in,
                               const std::string& name) {
  const char* kind = dim == mesh.dim() ? "cells" : "facets";
  std::vector<std::string> known;
  for (const auto* groups : {&own, &built_in}) {
    for (const Match match :
         {groups == &own ? Match::name : Match::name_in_any_case, Match::number}) {
      const auto found = members_of(*groups, name, match);
      if (found && found->empty())
        throw InputError(
            printable(fmt::format("the group '{}' has no {} in the mesh", name, kind)));
      if (found) return *found;
    }
    for (const auto& [label, number, members, fault] : *groups) {
      known.push_back(!number ? label
                              : (label.empty() ? std::to_string(*number)
                                               : fmt::format("{} ({})", label, *number)));
    }
  }
  refuse_other_dimension(mesh, name, dim);
  for (int lower = dim - 1; dim < mesh.dim() && lower >= 0; --lower) {
    for (const auto& group : mesh.list().lower_groups[lower])
      known.push_back(
          fmt::format("the {} {}", lower == 0 ? "point" : "curve",
                      group.name.empty() ? std::to_string(group.number.value_or(0)) : group.name));
  }
  if (mesh.list().periodic && dim < mesh.dim())
    known.emplace_back("and its periodic sides are no boundary");
  if (known.empty()) known.emplace_back("none");
  throw InputError(printable(fmt::format("there is no group of {} '{}'; the mesh has {}", kind,
                                         name, fmt::join(known, ", "))));
}

}  // namespace

std::vector<CellFacet> facet_group(const Mesh& mesh, std::string_view name) {
  return find_group(mesh, mesh.dim() - 1, mesh.list().facet_groups, built_in_groups(mesh),
                    std::string(name));
}

bool is_whole_boundary(const Mesh& mesh, std::string_view given) {
  const CellList& list = mesh.list();
  const std::string name(given);
  return lower_case(name) == "boundary" && !members_of(list.facet_groups, name, Match::name) &&
         !members_of(list.lower_groups[1], name, Match::name) &&
         !members_of(list.lower_groups[0], name, Match::name);
}

std::vector<CellEntity> entity_group(const Mesh& mesh, std::string_view given) {
  const CellList& list = mesh.list();
  const std::string name(given);
  const auto has = [&](Match match) {
    return members_of(list.facet_groups, name, match) ||
           members_of(list.lower_groups[1], name, match) ||
           members_of(list.lower_groups[0], name, match);
  };
  const Match match = has(Match::name) ? Match::name : Match::number;
  std::vector<CellEntity> entities;
  for (const CellFacet at :
       members_of(list.facet_groups, name, match).value_or(std::vector<CellFacet>()))
    entities.push_back(as_entity(mesh.dim(), at));
  // Each dimension has its own numbers, so a number stands for the group of the highest one.
  std::string label = match == Match::name ? name : "";
  const auto take_label = [&](const auto& groups) {
    for (const auto& group : groups) {
      if (label.empty() && group.number && std::to_string(*group.number) == name)
        label = group.name;
    }
  };
  take_label(list.facet_groups);
  for (int dim = mesh.dim() - 2; dim >= 0; --dim) {
    const auto& groups = list.lower_groups[dim];
    const bool by_number = label.empty() && entities.empty();
    if (const auto found =
            members_of(groups, by_number ? name : label, by_number ? Match::number : Match::name))
      entities.insert(entities.end(), found->begin(), found->end());
    if (by_number) take_label(groups);
  }
  if (!entities.empty()) return entities;
  if (has(match))
    throw InputError(printable(
        fmt::format("the group '{}' has no facets, edges or vertices in the mesh", name)));
  for (const CellFacet at : facet_group(mesh, name)) entities.push_back(as_entity(mesh.dim(), at));
  return entities;
}

std::vector<std::int32_t> cell_group(const Mesh& mesh, std::string_view name) {
  return find_group(mesh, mesh.dim(), mesh.list().cell_groups, {}, std::string(name));
}

std::vector<CellFacet> facets_in_plane(const Mesh& mesh, int axis, double value) {
  const int extent = mesh.list().geometry_degree + 1;
  // Files often have their coordinates in single precision, or with six digits.
  const auto [low, high] =
      std::ranges::minmax(mesh.list().nodes, {}, [axis](const Point& x) { return x[axis]; });
  const double rounding =
      1e-5 * (high[axis] - low[axis]) + 2 * std::numeric_limits<float>::epsilon() * std::abs(value);
  std::vector<CellFacet> facets = mesh.topology().boundary();
  std::erase_if(facets, [&](const CellFacet& at) {
    double on_facet = 0;
    double in_cell = 0;
    const auto nodes = mesh.list().cell_nodes(at.cell);
    for (int node = 0; node < std::ssize(nodes); ++node) {
      const double distance = std::abs(nodes[node][axis] - value);
      in_cell = std::max(in_cell, distance);
      if (unflatten(node, cube(extent, mesh.dim()))[at.facet / 2] == at.facet % 2 * (extent - 1))
        on_facet = std::max(on_facet, distance);
    }
    return on_facet > std::min(rounding, in_cell / 2);
  });
  return facets;
}

std::vector<CellFacet> facets_from_base(const Mesh& mesh, std::vector<CellFacet> base_facets) {
  if (!std::ranges::is_sorted(base_facets)) std::sort(base_facets.begin(), base_facets.end());
  if (mesh.list().origins.empty()) return base_facets;
  std::vector<CellFacet> facets;
  for (std::int32_t cell = 0; cell < mesh.list().cells(); ++cell) {
    const Origin origin = mesh.list().origin(cell);
    for (auto base = std::ranges::lower_bound(base_facets, CellFacet{origin.cell});
         base != base_facets.end() && base->cell == origin.cell; ++base) {
      if ((origin.facets >> base->facet & 1) != 0) facets.push_back({cell, base->facet});
    }
  }
  return facets;
}

bool has_part_of(Origin origin, int dim, int slot) {
  for (int facet = 0; facet < 2 * dim; ++facet) {
    if (reference::on_facet(slot, facet) && (origin.facets >> facet & 1) == 0) return false;
  }
  return true;
}

}  // namespace fdmstar
