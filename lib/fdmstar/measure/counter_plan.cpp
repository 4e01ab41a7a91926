#include "fdmstar/measure/counter_plan.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "fdmstar/base/text.hpp"
#include "fdmstar/measure/counter_access.hpp"
#include "fdmstar/measure/papi.hpp"

namespace fdmstar {
namespace {

/// Letter case and hyphens do not matter.
const Quantity* find_quantity(std::string name) {
  std::ranges::replace(name, '-', '_');
  const auto all = quantities();
  const auto found = std::ranges::find(all, lower_case(name), &Quantity::name);
  return found == all.end() ? nullptr : &*found;
}

bool exists(const WeightedEvent& term) { return papi::native_events(term.event).has_value(); }

/// For a name that has no events, although the counters work.
std::string why_no_events(const std::string& name) {
  if (name == "flops_double" || name == "flops_single") {
    for (const auto& recipe : find_quantity("flops")->recipes) {
      if (std::ranges::all_of(recipe, exists))
        return "this CPU's counters do not tell the precisions apart; flops counts both";
    }
  }
  if (find_quantity(name) != nullptr) {
    return "PAPI knows no event for it on this CPU; papi_native_avail lists the events, and any of "
           "them can be given by name";
  }
  std::vector<std::string> names;
  for (const Quantity& quantity : quantities()) names.push_back(quantity.name);
  return fmt::format(
      "PAPI knows no such event on this CPU; papi_avail and papi_native_avail list the events, and "
      "the quantities are {}",
      fmt::join(names, ", "));
}

}  // namespace

std::string CounterPlan::Count::formula() const {
  std::vector<std::string> parts;
  parts.reserve(terms.size());
  for (const auto& [event, weight] : terms)
    parts.push_back(weight == 1 ? event : fmt::format("{:g} {}", weight, event));
  return fmt::format("{}", fmt::join(parts, " + "));
}

CounterPlan::CounterPlan(std::string_view request, int threads) : threads_(threads) {
  for (const std::string& word : split(request, ',')) {
    const std::string name = trimmed(word);
    if (lower_case(name) == "all") {
      for (const Quantity& quantity : quantities()) add(quantity.name);
    } else if (!name.empty() && lower_case(name) != "none") {
      const Quantity* quantity = find_quantity(name);
      add(quantity != nullptr ? quantity->name : name);
    }
  }
}

void CounterPlan::add(const std::string& name) {
  if (std::ranges::count(counts_, name, &Count::name) > 0) return;
  if (counts_.empty()) spare_files_ = spare_file_descriptors();
  Count& count = counts_.emplace_back(Count{name});
  const Quantity* quantity = find_quantity(name);
  const Quantity single_event{name, {{{name}}}};
  std::optional<std::string> first_obstacle;
  for (const auto& recipe : (quantity != nullptr ? *quantity : single_event).recipes) {
    if (!std::ranges::all_of(recipe, exists)) continue;
    std::optional<std::string> found;
    for (const WeightedEvent& term : recipe) {
      if (!found) found = obstacle({term.event});
    }
    if (!first_obstacle) first_obstacle = found;
    if (found) continue;
    count.terms = recipe;
    for (const WeightedEvent& term : recipe) schedule(term.event);
    return;
  }
  count.why_not = why_no_counters().value_or(first_obstacle.value_or(why_no_events(name)));
}

std::optional<std::string> CounterPlan::obstacle(const std::vector<std::string>& events) const {
  int natives = 0;
  for (const std::string& event : events) natives += papi::native_events(event).value_or(0);
  if (natives * threads_ > spare_files_) {
    return fmt::format("{} threads need more open files than the limit allows; raise ulimit -n",
                       threads_);
  }
  const papi::ThreadEvents trial(events);
  if (!trial.fault()) return {};
  if (natives == 1) return fmt::format("the kernel or PAPI refuses it ({})", *trial.fault());
  return fmt::format(
      "its {} native events do not fit in the free counters ({}); ask for a quantity or for those "
      "events, which can be counted in passes",
      natives, *trial.fault());
}

void CounterPlan::schedule(const std::string& event) {
  const auto has_it = [&](const auto& pass) { return std::ranges::count(pass, event) > 0; };
  if (std::ranges::any_of(passes_, has_it)) return;
  for (std::vector<std::string>& pass : passes_) {
    pass.push_back(event);
    if (!obstacle(pass)) return;
    pass.pop_back();
  }
  passes_.push_back({event});
}

std::string CounterPlan::formulas() const {
  std::vector<std::string> parts;
  for (const Count& count : counts_) {
    if (!count.terms.empty()) parts.push_back(count.name + " = " + count.formula());
  }
  return fmt::format("{}", fmt::join(parts, "; "));
}

std::string CounterPlan::warning() const {
  std::vector<std::string> parts;
  for (const Count& first : counts_) {
    const auto same_cause = [&](const Count& count) { return count.why_not == first.why_not; };
    if (first.why_not.empty() || &*std::ranges::find_if(counts_, same_cause) != &first) continue;
    std::vector<std::string> names;
    for (const Count& count : counts_) {
      if (same_cause(count)) names.push_back(count.name);
    }
    parts.push_back(fmt::format("{}: {}", fmt::join(names, ", "), first.why_not));
  }
  return parts.empty() ? "" : fmt::format("unavailable: {}", fmt::join(parts, ". "));
}

Counts CounterPlan::evaluate(const Counts& events) const {
  Counts result;
  for (const Count& count : counts_) {
    std::optional<double> total;
    if (!count.terms.empty()) total = 0;
    for (const WeightedEvent& term : count.terms) {
      const auto found = std::ranges::find(events, term.event, &Counts::value_type::first);
      const bool known = total && found != events.end() && found->second;
      total = known ? std::optional(*total + term.weight * *found->second) : std::nullopt;
    }
    result.emplace_back(count.name == "flops" ? "flops_measured" : count.name, total);
  }
  return result;
}

}  // namespace fdmstar
