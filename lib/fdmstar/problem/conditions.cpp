#include "fdmstar/problem/conditions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "fdmstar/base/text.hpp"
#include "fdmstar/mesh/groups.hpp"
#include "fdmstar/mesh/periodic.hpp"
#include "fdmstar/problem/data.hpp"

namespace fdmstar {
namespace {

bool is_facet(const Mesh& base, CellEntity at) {
  return reference::slot_dim(at.slot) == base.dim() - 1;
}

std::int32_t number_of(const Mesh& base, CellEntity at) {
  return base.topology().entity(at.cell, at.slot);
}

std::string quoted(const Condition& condition) {
  return fmt::format("{} on '{}'", condition.member, printable(condition.group));
}

std::vector<CellEntity> entities_of(const Mesh& base, const Condition& condition) {
  const Datum datum{condition.member};
  if (condition.kind == Condition::Kind::dirichlet)
    return datum.members(entity_group, base, condition.group);
  std::vector<CellEntity> entities;
  for (const CellFacet at : datum.members(facet_group, base, condition.group))
    entities.push_back(as_entity(base.dim(), at));
  return entities;
}

[[noreturn]] void refuse_overlap(const Mesh& base, CellEntity at, const Condition& first,
                                 const Condition& second) {
  if (first.member.empty()) {
    throw InputError(fmt::format(
        "{} lies on facets with the default Dirichlet condition, which applies because the problem "
        "has no boundary condition. Name the group in Problem::neumann, and make a new Solver",
        quoted(second)));
  }
  throw InputError(fmt::format(
      "{} and {} both hold on a facet of element {}, which can have only one kind of condition. "
      "The group boundary stands for the facets that no other condition names",
      quoted(first), quoted(second), cell_label(base.list().labels, at.cell)));
}

}  // namespace

std::vector<Constraint> Condition::constraints() const {
  std::vector<Constraint> all;
  all.reserve(entities.size());
  for (const CellEntity at : entities) all.push_back({at, components});
  return all;
}

std::vector<CellFacet> Condition::facets() const {
  std::vector<CellFacet> all(entities.size());
  std::ranges::transform(entities, all.begin(), facet_at);
  return all;
}

std::vector<Condition> place_conditions(const Mesh& base, std::vector<Condition> conditions,
                                        const std::vector<Condition>& earlier) {
  const auto takes_rest = [&](const Condition& c) { return is_whole_boundary(base, c.group); };
  std::set<std::int32_t> named;
  const auto note_facets = [&](const Condition& condition) {
    if (takes_rest(condition) || condition.member.empty()) return;
    for (const CellEntity at : condition.entities) named.insert(number_of(base, at));
  };
  for (Condition& condition : conditions) condition.entities = entities_of(base, condition);
  std::ranges::for_each(conditions, note_facets);
  std::ranges::for_each(earlier, note_facets);
  for (Condition& condition : conditions) {
    if (!takes_rest(condition)) continue;
    std::erase_if(condition.entities,
                  [&](CellEntity at) { return named.contains(number_of(base, at)); });
  }
  std::stable_partition(conditions.begin(), conditions.end(), takes_rest);
  return conditions;
}

void require_one_kind_per_facet(const Mesh& base, const std::vector<Condition>& conditions) {
  if (conditions.size() < 2) return;
  using enum Condition::Kind;
  struct OnFacet {
    const Condition* support = nullptr;
    ComponentSet held = 0;
    const Condition* load = nullptr;
  };
  const auto all_held = static_cast<ComponentSet>((1 << base.dim()) - 1);
  std::map<std::int32_t, OnFacet> facets;
  for (const Condition& condition : conditions) {
    for (const CellEntity at : condition.entities) {
      if (!is_facet(base, at)) continue;
      auto& [support, held, load] = facets[number_of(base, at)];
      if (condition.kind == dirichlet) {
        support = &condition;
        held |= condition.components;
      } else {
        if (load != nullptr && load->kind != condition.kind)
          refuse_overlap(base, at, *load, condition);
        load = &condition;
      }
      if (support != nullptr && load != nullptr &&
          ((held & all_held) == all_held || (held & load->components) != 0))
        refuse_overlap(base, at, *support, *load);
    }
  }
}

void require_off_periodic_sides(const Mesh& base, const std::vector<Condition>& conditions) {
  for (const Condition& condition : conditions) {
    for (const CellEntity at : condition.entities) {
      if (!is_facet(base, at) || periodic_shift(base, facet_at(at)) == Point{}) continue;
      throw InputError(fmt::format(
          "{} lies on a side that the mesh's file makes periodic. To treat that side as boundary, "
          "use Problem::periodic = \"none\"",
          quoted(condition)));
    }
  }
}

std::vector<std::string> replaced_conditions(const Mesh& base,
                                             const std::vector<Condition>& conditions) {
  std::vector<std::string> warnings;
  if (conditions.size() < 2) return warnings;
  std::map<std::pair<Condition::Kind, std::int32_t>, ComponentSet> taken;
  for (auto condition = conditions.rbegin(); condition != conditions.rend(); ++condition) {
    const ComponentSet components =
        condition->kind == Condition::Kind::dirichlet ? condition->components : all_components;
    bool acts = false;
    for (const CellEntity at : condition->entities) {
      ComponentSet& known = taken[{condition->kind, number_of(base, at)}];
      acts |= (components & ~known) != 0;
      known |= components;
    }
    if (acts) continue;
    warnings.push_back(fmt::format(
        "{} has no effect: all its facets have {}", quoted(*condition),
        condition->entities.empty() ? "another condition" : "a later condition of that kind"));
  }
  return warnings;
}

}  // namespace fdmstar
