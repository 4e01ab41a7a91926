#include "fdmstar/measure/likwid.hpp"

#include <dlfcn.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdlib>

#include "fdmstar/base/text.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {
namespace {

struct Markers {
  int (*start)(const char*) = nullptr;
  int (*stop)(const char*) = nullptr;
};

Markers load_markers() {
  if (!under_likwid_markers()) return {};
  void* library = dlopen("liblikwid.so.5", RTLD_NOW);
  if (library == nullptr) library = dlopen("liblikwid.so", RTLD_NOW);
  if (library == nullptr) return {};
  const auto procedure = [&](const char* name) {
    return reinterpret_cast<void (*)()>(dlsym(library, name));
  };
  const auto marker = [&](const char* name) {
    return reinterpret_cast<int (*)(const char*)>(dlsym(library, name));
  };
  procedure("likwid_markerInit")();
  on_each_thread(procedure("likwid_markerThreadInit"));
  std::atexit(procedure("likwid_markerClose"));
  return {marker("likwid_markerStartRegion"), marker("likwid_markerStopRegion")};
}

const Markers& markers() {
  static const Markers loaded = load_markers();
  return loaded;
}

std::string region_prefix;

void mark(int (*marker)(const char*), const std::string& name) {
  if (marker == nullptr) return;
  const std::string tag = region_prefix + name;
  on_each_thread([&] { marker(tag.c_str()); });
}

/// Volumes, rates and energies have a unit that says so, as in "DP [MFLOP/s]".
bool adds_up(const std::string& metric) {
  const std::string unit = lower_case(metric.substr(std::min(metric.rfind('['), metric.size())));
  return unit.ends_with("/s]") || unit.ends_with("bytes]") || unit == "[j]" || unit == "[w]";
}

std::vector<double> finite_numbers(std::span<const std::string> cells) {
  std::vector<double> numbers;
  for (const std::string& cell : cells) {
    double value = 0;
    const auto parsed = std::from_chars(cell.data(), cell.data() + cell.size(), value);
    if (parsed.ec == std::errc() && std::isfinite(value)) numbers.push_back(value);
  }
  return numbers;
}

}  // namespace

bool under_likwid_markers() { return std::getenv("LIKWID_FILEPATH") != nullptr; }

void set_likwid_prefix(std::string prefix) {
  std::ranges::replace(prefix, '-', '_');  // likwid puts its group's number after a hyphen
  region_prefix = std::move(prefix);
}

void start_likwid_region(const std::string& name) { mark(markers().start, name); }

void stop_likwid_region(const std::string& name) { mark(markers().stop, name); }

LikwidResults parse_likwid_csv(std::string_view text) {
  constexpr std::string_view prefix = "Region ";
  LikwidResults results;
  std::string region;
  std::size_t value_column = 0;  // 0 outside the tables of events and metrics
  for (const std::string& line : split(text, '\n')) {
    const std::vector<std::string> cells = split(line, ',');
    if (cells.size() < 2) continue;
    if (cells[0] == "TABLE" || cells[0] == "STRUCT") {
      const bool wanted =
          cells.size() > 2 && cells[1].starts_with(prefix) && !cells[2].ends_with("STAT");
      region = wanted ? cells[1].substr(prefix.size()) : "";
      value_column = 0;
    } else if (cells[0] == "Event" || cells[0] == "Metric") {
      value_column = cells[0] == "Event" ? 2 : 1;  // events also name their counter
    } else if (!region.empty() && value_column > 0 && value_column < cells.size()) {
      const std::vector<double> values = finite_numbers(std::span(cells).subspan(value_column));
      const bool summed = value_column == 2 || adds_up(cells[0]);
      for (const double value : values)
        results[region][cells[0]] += summed ? value : value / static_cast<double>(values.size());
    }
  }
  return results;
}

}  // namespace fdmstar
