#pragma once

#include <benchmark/benchmark.h>

#include <functional>
#include <string>

#include "fdmstar/linalg/linear_operator.hpp"

namespace fdmstar::bench {

/// Registers a benchmark that is timed by the wall clock, and reports what it throws as its error.
void add(const std::string& name, std::function<void(benchmark::State&)> body);

/// Sets the counters from the work of one call.
void report(benchmark::State& state, const Work& work, Index unknowns);

/// operator/, relaxation/, factorisation/ and transfer/, and the residual/ of Figure 9.
void add_kernel_benchmarks();

/// whole_stars/ of Figure 9, which holds at most `memory_limit` bytes of factors at once.
void add_whole_star_benchmarks(double memory_limit);

}  // namespace fdmstar::bench
