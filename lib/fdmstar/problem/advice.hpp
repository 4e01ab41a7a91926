#pragma once

#include <string>
#include <vector>

#include "fdmstar/problem/model.hpp"

/// Input that is allowed, but is probably not what was meant.
namespace fdmstar {

/// Warnings of conditions that no facet keeps, and of nearly incompressible elasticity.
std::vector<std::string> model_warnings(const Statement& statement, const Mesh& base,
                                        const Model& model);

/// Throws InputError for a mesh that is not conforming or has unmerged nodes, unless cracks are
/// allowed. Then it returns a warning.
std::vector<std::string> check_conformity(const Statement& statement, const Mesh& base);

}  // namespace fdmstar
