#include "harness/contests/comparison.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "fdmstar/measure/stopwatch.hpp"
#include "fdmstar/parallel/communicator.hpp"
#include "fdmstar/relax/relaxation.hpp"
#include "fdmstar/settings/keywords.hpp"

namespace fdmstar::cli {

Json best_of(const Case& settings, int repeats, double patience, const Isolation& isolation) {
  const Stopwatch elapsed;
  Json best;
  std::vector<double> totals;
  do {
    Json record = run_isolated(settings, isolation);
    if (record["status"] != "ok") {
      if (totals.empty() || record["status"] != "skipped") return record;
      break;
    }
    totals.push_back(total_seconds(record));
    if (totals.back() == *std::min_element(totals.begin(), totals.end())) best = record;
  } while (std::ssize(totals) < repeats &&
           isolation.communicator.max(elapsed.seconds()) < patience);
  const auto [fastest, slowest] = std::minmax_element(totals.begin(), totals.end());
  best["total_seconds"] = *fastest;
  best["repeats"] = totals.size();
  best["spread"] = totals.size() > 1 ? Json(*slowest / *fastest - 1) : Json();
  best["samples"] = fmt::format("{:.4g}", fmt::join(totals, " "));
  return best;
}

std::vector<std::string> relaxation_names() {
  std::vector<std::string> names;
  for (const RelaxationEntry* entry : relaxations()) names.push_back(entry->name);
  return names;
}

std::vector<std::string> relaxation_names(const Case& settings) {
  const bool of_forms =
      Statement{value_of<Equation>(settings.problem).value_or(Equation::poisson)}.is_de_rham();
  std::vector<std::string> names;
  for (const RelaxationEntry* entry : relaxations()) {
    if (of_forms ? entry->make_for_forms : entry->make) names.push_back(entry->name);
  }
  return names;
}

}  // namespace fdmstar::cli
