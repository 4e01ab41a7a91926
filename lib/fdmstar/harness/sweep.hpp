#pragma once

#include <ostream>
#include <string>
#include <vector>

#include "fdmstar/harness/result_folder.hpp"

namespace fdmstar {

/// Runs a case in a process of its own, so that its peak memory is its own and a crash is only its
/// failure. Returns the flat record.
Json run_isolated(const Case& settings);

/// Runs the cases that the folder does not have yet, cheapest first, and keeps NAME.csv up to date
/// with one row for each case. Those estimated to cost more than `cost_limit` are left as not run.
/// All are checked before any runs. Returns how many failed or did not converge.
int run_sweep(const std::string& name, const std::vector<Case>& cases, double cost_limit,
              const ResultFolder& folder, std::ostream& progress);

}  // namespace fdmstar
