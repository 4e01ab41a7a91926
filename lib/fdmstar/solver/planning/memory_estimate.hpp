#pragma once

#include "fdmstar/parallel/memory_budget.hpp"
#include "fdmstar/problem.hpp"
#include "fdmstar/solver/planning/plan.hpp"

namespace fdmstar {

/// Of a mesh like this one with that many cells.
double mesh_bytes(const MeshTraits& mesh, double cells);

/// Reserves the memory of the whole solve on each process, but for what the relaxation reserves
/// itself. It needs no mesh, so it can refuse one that is too large to make.
/// Throws MemoryLimitError, or InputError if there are more cells than a process can number.
void reserve_for_solver(const Plan& plan, const Problem& problem, const MeshTraits& mesh,
                        int processes, MemoryBudget& budget);

/// How many vectors a Krylov method keeps.
double krylov_vectors(Krylov krylov);

}  // namespace fdmstar
