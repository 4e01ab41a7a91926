#pragma once

#include <string>
#include <vector>

#include "fdmstar/settings/options.hpp"

namespace fdmstar::cli {

/// Runs fdmstar-bench on the benchmarks that match a filter. Returns one flat object for each
/// repetition: benchmark, seconds (of one call), and its counters. Throws SolverError if it fails.
Json run_benchmarks(const std::string& filter, int repetitions,
                    const std::vector<std::string>& more_arguments = {});

/// The least value of a field among the samples of one benchmark.
double least(const Json& samples, const std::string& benchmark,
             const std::string& field = "seconds");

}  // namespace fdmstar::cli
