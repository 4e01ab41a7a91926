#pragma once

#include <map>
#include <string>
#include <string_view>

namespace fdmstar {

/// Whether the process runs under `likwid-perfctr -m`.
bool under_likwid_markers();

/// Puts this before the names of the regions from now on, to keep several solves apart.
void set_likwid_prefix(std::string prefix);

/// likwid's markers, on every thread. They do nothing unless the process runs under
/// `likwid-perfctr -m`; only then is its library loaded.
void start_likwid_region(const std::string& name);
void stop_likwid_region(const std::string& name);

/// By region, then by event or derived metric.
using LikwidResults = std::map<std::string, std::map<std::string, double>>;

/// Reads the CSV of `likwid-perfctr -m -O` and sums over its hardware threads. Metrics that are
/// times, clocks or ratios are averaged instead. What likwid could not measure is left out.
LikwidResults parse_likwid_csv(std::string_view text);

}  // namespace fdmstar
