#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fdmstar/space/constraints.hpp"

/// Which boundary condition holds where.
namespace fdmstar {

/// The place of one boundary condition.
struct Condition {
  enum class Kind { dirichlet, neumann, robin };

  Kind kind;
  /// The member that gave it, such as "Problem::neumann". Empty for the default support.
  std::string member;
  std::string group;
  /// The components that a Dirichlet condition holds, or that a constant Neumann datum loads.
  ComponentSet components = 0;
  /// Its position in that member's list.
  std::size_t index = 0;
  std::vector<CellEntity> entities = {};

  std::vector<Constraint> constraints() const;
  std::vector<CellFacet> facets() const;
};

/// Finds the entities of each condition. The group "boundary" gets the boundary's facets that no
/// other condition names, here or in `earlier`. It comes first in the result, so that the named
/// groups keep the edges that they share with it. Throws InputError for an unknown group.
std::vector<Condition> place_conditions(const Mesh& base, std::vector<Condition> conditions,
                                        const std::vector<Condition>& earlier = {});

/// Throws InputError if a facet has two kinds of condition. The components that a Dirichlet
/// condition leaves free may have another kind.
void require_one_kind_per_facet(const Mesh& base, const std::vector<Condition>& conditions);

/// Throws InputError for a condition on a facet that periodic links have joined to another.
void require_off_periodic_sides(const Mesh& base, const std::vector<Condition>& conditions);

/// A warning for each condition that later ones of its kind replace everywhere.
std::vector<std::string> replaced_conditions(const Mesh& base,
                                             const std::vector<Condition>& conditions);

}  // namespace fdmstar
