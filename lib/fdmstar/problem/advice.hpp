#pragma once

#include <string>
#include <vector>

#include "fdmstar/problem/model.hpp"

/// Input that is allowed, but is probably not what was meant.
namespace fdmstar {

/// Warnings of the default source, of conditions that no facet keeps, and of nearly incompressible
/// elasticity.
std::vector<std::string> model_warnings(const Statement& statement, const Problem& problem,
                                        const Mesh& base, const Model& model);

/// Throws InputError for a mesh that is not conforming, unless cracks are allowed. Returns the
/// warnings that the mesh does not have already.
std::vector<std::string> check_conformity(const Statement& statement, const Mesh& base);

}  // namespace fdmstar
