#pragma once

#include "harness/ranking/ranked_records.hpp"
#include "harness/runs/sweep.hpp"

namespace fdmstar::cli {

/// Solves a case up to `repeats` times, each in its own process, and stops repeating once it has
/// taken `patience` seconds. Returns the fastest record, with total_seconds (set-up and solve),
/// repeats, spread (slowest over fastest, less 1) and samples (every total).
Json best_of(const Case& settings, int repeats, double patience, const Isolation& isolation = {});

/// The names in the table of relaxations.
std::vector<std::string> relaxation_names();
/// Those for its kind of space: H(curl) and H(div), or the others.
std::vector<std::string> relaxation_names(const Case& settings);

}  // namespace fdmstar::cli
