#pragma once

#include "fdmstar/settings/options.hpp"

/// What stands beside every result.
namespace fdmstar {

/// The CPU, its memory, and its peak and bandwidth, which take about a second to measure.
Json describe_machine();

/// The commit, the compiler, its flags and the libraries' versions.
Json describe_build();

}  // namespace fdmstar
