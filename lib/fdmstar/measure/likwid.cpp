#include "fdmstar/measure/likwid.hpp"

#include <dlfcn.h>

#include <charconv>
#include <cmath>
#include <cstdlib>

#include "fdmstar/base/parallel.hpp"
#include "fdmstar/base/text.hpp"

namespace fdmstar {
namespace {

struct Markers {
  int (*start)(const char*) = nullptr;
  int (*stop)(const char*) = nullptr;
};

Markers load_markers() {
  if (std::getenv("LIKWID_FILEPATH") == nullptr) return {};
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

}  // namespace

void start_likwid_region(const std::string& name) {
  if (markers().start != nullptr) on_each_thread([&] { markers().start(name.c_str()); });
}

void stop_likwid_region(const std::string& name) {
  if (markers().stop != nullptr) on_each_thread([&] { markers().stop(name.c_str()); });
}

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
      const std::string& cell = cells[value_column];
      double value = 0;
      const auto parsed = std::from_chars(cell.data(), cell.data() + cell.size(), value);
      if (parsed.ec == std::errc() && std::isfinite(value)) results[region][cells[0]] += value;
    }
  }
  return results;
}

}  // namespace fdmstar
