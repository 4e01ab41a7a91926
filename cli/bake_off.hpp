#pragma once

#include "fdmstar/settings/options.hpp"

namespace fdmstar::cli {

constexpr int bake_off_problems = 6;

/// BP2, BP4 and BP6 have three.
constexpr int bake_off_components(int number) { return number % 2 == 0 ? 3 : 1; }

/// Times CG on one of CEED's problems BP1 to BP6, on a box of 2^log_cells cells. Returns its row.
Json time_bake_off(int number, int degree, int log_cells);

}  // namespace fdmstar::cli
