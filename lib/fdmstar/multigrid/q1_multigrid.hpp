#pragma once

#include <memory>
#include <span>

#include "fdmstar/forms/form.hpp"

namespace fdmstar {

/// The solver of the Q1 level: one V(1,1) cycle with damped point-Jacobi through the given spaces,
/// coarsest first, and MUMPS on the coarsest. Each space's mesh is the refinement of the one
/// before.
std::shared_ptr<const LinearOperator> make_q1_multigrid(
    std::span<const std::unique_ptr<Space>> spaces, const Form& form);

}  // namespace fdmstar
