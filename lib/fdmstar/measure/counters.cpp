#include "fdmstar/measure/counters.hpp"

#include <fmt/format.h>
#include <papi.h>
#include <pthread.h>

#include <algorithm>
#include <mutex>
#include <utility>

#include "fdmstar/base/parallel.hpp"

namespace fdmstar {
namespace {

int start_papi() {
  static const int status = [] {
    const int version = PAPI_library_init(PAPI_VER_CURRENT);
    if (version != PAPI_VER_CURRENT) return version < 0 ? version : PAPI_EINVAL;
    return PAPI_thread_init([] { return static_cast<unsigned long>(pthread_self()); });
  }();
  return status;
}

/// Why PAPI has no access to the CPU's counters, or nothing if it has.
std::string why_no_hardware() {
  const PAPI_component_info_t* component =
      PAPI_get_component_info(PAPI_get_component_index("perf_event"));
  if (component == nullptr) return "it has no perf_event component";
  return component->disabled != 0 ? component->disabled_reason : "";
}

}  // namespace

Counters::Counters(std::vector<std::string> events)
    : events_(std::move(events)), errors_(events_.size(), start_papi()), sets_(thread_count()) {
  std::mutex one_at_a_time;
  on_each_thread([&] {
    const std::lock_guard lock(one_at_a_time);
    start(sets_[thread_number()]);
  });
  explain();
}

int Counters::add(std::vector<EventSet>& sets, std::size_t event) const {
  int code = 0;
  if (const int error = PAPI_event_name_to_code(events_[event].c_str(), &code)) return error;
  const int component = PAPI_get_event_component(code);
  auto set = std::find_if(sets.begin(), sets.end(),
                          [&](const EventSet& s) { return s.component == component; });
  if (set == sets.end()) {
    int handle = PAPI_NULL;
    if (const int error = PAPI_create_eventset(&handle)) return error;
    set = sets.insert(set, {component, handle, {}});
  }
  const int error = PAPI_add_event(set->handle, code);
  if (error == PAPI_OK) set->events.push_back(event);
  return error;
}

void Counters::start(std::vector<EventSet>& sets) {
  PAPI_register_thread();  // PAPI 7.0 crashes if a thread that it does not know looks up a name
  for (std::size_t event = 0; event < events_.size(); ++event) {
    if (errors_[event] == PAPI_OK) errors_[event] = add(sets, event);
  }
  for (const EventSet& set : sets) {
    const int error = set.events.empty() ? PAPI_OK : PAPI_start(set.handle);
    for (const std::size_t event : set.events) errors_[event] = error;
  }
}

void Counters::explain() {
  std::vector<std::string> missing;
  std::vector<std::string> with_errors;
  for (std::size_t event = 0; event < events_.size(); ++event) {
    if (errors_[event] == PAPI_OK) continue;
    const char* reason = PAPI_strerror(errors_[event]);
    missing.push_back(events_[event]);
    with_errors.push_back(
        fmt::format("{} ({})", events_[event], reason != nullptr ? reason : "unknown error"));
  }
  if (missing.empty()) return;
  if (const std::string reason = why_no_hardware(); !reason.empty()) {
    warning_ = fmt::format(
        "unavailable: {}. PAPI finds no hardware counters here ({}). In a virtual machine, enable "
        "its virtual "
        "PMU; otherwise set kernel.perf_event_paranoid to 2 or less, and use a PAPI that knows "
        "this CPU",
        fmt::join(missing, ", "), reason);
  } else {
    warning_ = fmt::format(
        "unavailable: {}. papi_avail and papi_native_avail list this CPU's events; only a few can "
        "be counted at once",
        fmt::join(with_errors, ", "));
  }
}

Counters::~Counters() {
  on_each_thread([&] {
    if (thread_number() >= std::ssize(sets_)) return;
    for (EventSet& set : sets_[thread_number()]) {
      PAPI_stop(set.handle, nullptr);
      PAPI_cleanup_eventset(set.handle);
      PAPI_destroy_eventset(&set.handle);
    }
  });
}

std::vector<std::optional<double>> Counters::read() const {
  std::vector<std::optional<double>> totals(events_.size());
  for (std::size_t event = 0; event < events_.size(); ++event) {
    if (errors_[event] == PAPI_OK) totals[event] = 0;
  }
  if (std::count(errors_.begin(), errors_.end(), PAPI_OK) == 0) return totals;
  std::mutex summing;
  on_each_thread([&] {
    for (const EventSet& set : sets_[thread_number()]) {
      std::vector<long long> counts(set.events.size());
      const bool read = !counts.empty() && PAPI_read(set.handle, counts.data()) == PAPI_OK;
      const std::lock_guard lock(summing);
      for (std::size_t k = 0; k < counts.size(); ++k) {
        std::optional<double>& total = totals[set.events[k]];
        total =
            read && total ? std::optional(*total + static_cast<double>(counts[k])) : std::nullopt;
      }
    }
  });
  return totals;
}

}  // namespace fdmstar
