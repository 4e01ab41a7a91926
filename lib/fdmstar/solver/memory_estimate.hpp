#pragma once

#include <string_view>

#include "fdmstar/solver/presets.hpp"

/// What a complete case will cost, from its settings and the size of its base mesh.
namespace fdmstar {

/// The memory of the whole solve on each process, but for what the relaxation reserves itself.
double solver_bytes(const Case& settings, const MeshTraits& mesh);

/// How many vectors a Krylov method keeps.
double krylov_vectors(std::string_view krylov);

/// A rough time on one core, in seconds. It picks the quick cases, and weighs progress.
double estimated_cost(const Case& settings, double unknowns);

}  // namespace fdmstar
