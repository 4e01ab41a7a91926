#pragma once

#include <vector>

#include "support/experiment.hpp"

/// The cases that several tables share.
namespace fdmstar::cli {

/// `base` in each dimension and degree that the rows of Tables 1 to 5 have.
std::vector<Case> paper_rows(const Case& base);

/// Tables 1 and 2, with the cells that the paper left empty: 3D, p = 15, l = 2.
std::vector<Case> poisson_cases(const Case& base);

/// Tables 4 and 5.
std::vector<Case> mixed_cases(const Case& base, Krylov krylov);

/// Runs Table 4, with MINRES, or Table 5, with GMRES. The first solves the second's cases too.
int sweep_mixed_cases(const Experiment& run, Krylov krylov);

}  // namespace fdmstar::cli
