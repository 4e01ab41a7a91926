#include "fdmstar/mesh/groups.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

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
    Group<CellFacet> group{fmt::format("{}{}", "xyz"[side / 2], side % 2 == 0 ? "min" : "max"),
                           {},
                           facets_in_plane(mesh, side / 2, value)};
    if (mesh.list().labels.empty()) group.number = side + 1;
    if (!group.members.empty()) groups.push_back(std::move(group));
  }
  return groups;
}

/// The members of all the groups with this name, or with this number, each once.
template <class Member>
std::optional<std::vector<Member>> members_of(const std::vector<Group<Member>>& groups,
                                              std::string_view name, bool by_number) {
  std::optional<std::set<Member>> found;
  for (const auto& [label, number, members] : groups) {
    if (name.empty() || name != (by_number ? (number ? std::to_string(*number) : "") : label))
      continue;
    if (!found) found.emplace();
    found->insert(members.begin(), members.end());
  }
  if (!found) return {};
  return std::vector<Member>(found->begin(), found->end());
}

/// A name hides a number, and a group of the mesh hides those that follow it in `built_in`.
template <class Member>
std::vector<Member> find_group(const std::vector<Group<Member>>& own,
                               const std::vector<Group<Member>>& built_in, std::string_view name,
                               std::string_view kind) {
  std::vector<std::string> known;
  for (const auto* groups : {&own, &built_in}) {
    for (const bool by_number : {false, true}) {
      const auto found = members_of(*groups, name, by_number);
      if (found && found->empty())
        throw InputError(fmt::format("the group '{}' has no {} in the mesh", name, kind));
      if (found) return *found;
    }
    for (const auto& [label, number, members] : *groups) {
      known.push_back(!number ? label
                              : (label.empty() ? std::to_string(*number)
                                               : fmt::format("{} ({})", label, *number)));
    }
  }
  if (known.empty()) known.emplace_back("none");
  throw InputError(fmt::format("there is no group of {} '{}'; the mesh has {}", kind, name,
                               fmt::join(known, ", ")));
}

}  // namespace

std::vector<CellFacet> facet_group(const Mesh& mesh, std::string_view name) {
  return find_group(mesh.list().facet_groups, built_in_groups(mesh), name, "facets");
}

std::vector<std::int32_t> cell_group(const Mesh& mesh, std::string_view name) {
  return find_group(mesh.list().cell_groups, {}, name, "cells");
}

std::vector<CellFacet> facets_in_plane(const Mesh& mesh, int axis, double value) {
  const int extent = mesh.list().geometry_degree + 1;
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
    return on_facet > 1e-8 * in_cell;
  });
  return facets;
}

std::vector<CellFacet> facets_from_base(const Mesh& mesh, std::vector<CellFacet> base_facets) {
  std::sort(base_facets.begin(), base_facets.end());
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

}  // namespace fdmstar
