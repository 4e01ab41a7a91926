#pragma once

#include "fdmstar/runs/result_folder.hpp"

namespace fdmstar::cli {

/// The rows of targets.csv: target, degree, measured, bound, required, verdict.
/// The peers' speeds are scaled to `peak_gflops`.

/// From the samples of the operator/ benchmarks.
Json operator_targets(const Json& samples, double peak_gflops);

/// Runs whole solves, and keeps their records in the folder's bench_solves.csv.
Json solver_targets(const ResultFolder& folder, double peak_gflops);

}  // namespace fdmstar::cli
