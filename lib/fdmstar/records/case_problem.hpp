#pragma once

#include "fdmstar/mesh/mesh.hpp"
#include "fdmstar/problem/domain.hpp"
#include "fdmstar/solver/planning/plan.hpp"

namespace fdmstar {

/// Generates or reads the mesh of a complete case. Throws InputError.
Mesh make_base_mesh(const Case& settings);

/// What is known of a box before it is generated; nothing for other meshes.
std::optional<MeshTraits> traits_of_box(const Case& settings);

/// Fills the members of `problem` that are empty from the expressions of a complete case, in the
/// coordinates that `axes` names. Throws InputError.
Problem make_problem(const Case& settings, int dim, const std::string& axes = "xyz",
                     Problem problem = {});

/// The plan and the domain of a complete case on one process, without a solver.
std::pair<Plan, Domain> plan_and_domain(const Case& settings);

}  // namespace fdmstar
