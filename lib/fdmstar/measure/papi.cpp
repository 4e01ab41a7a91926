#include "fdmstar/measure/papi.hpp"

#ifdef FDMSTAR_HAS_PAPI

#include <papi.h>
#include <pthread.h>

#include <algorithm>
#include <mutex>

namespace fdmstar::papi {
namespace {

/// PAPI's look-ups and its creation of event sets are not thread-safe.
std::mutex set_up_mutex;

/// Starts PAPI if need be, and introduces the calling thread: PAPI 7.0 crashes if a thread that it
/// does not know looks up a name.
int join() {
  static const int status = [] {
    const int version = PAPI_library_init(PAPI_VER_CURRENT);
    if (version != PAPI_VER_CURRENT) return version < 0 ? version : PAPI_EINVAL;
    return PAPI_thread_init([] { return static_cast<unsigned long>(pthread_self()); });
  }();
  return status == PAPI_OK ? PAPI_register_thread() : status;
}

std::string explain(int error) {
  const char* reason = PAPI_strerror(error);
  return reason != nullptr ? reason : "unknown error";
}

}  // namespace

std::optional<std::string> hardware_fault() {
  const std::scoped_lock lock(set_up_mutex);
  if (const int error = join()) return explain(error);
  const PAPI_component_info_t* component =
      PAPI_get_component_info(PAPI_get_component_index("perf_event"));
  if (component == nullptr) return "it has no perf_event component";
  if (component->disabled != 0) return component->disabled_reason;
  return {};
}

std::optional<int> native_events(const std::string& event) {
  const std::scoped_lock lock(set_up_mutex);
  int code = 0;
  if (join() != PAPI_OK || PAPI_event_name_to_code(event.c_str(), &code) != PAPI_OK) return {};
  if (!IS_PRESET(code)) return 1;
  PAPI_event_info_t preset{};
  if (PAPI_get_event_info(code, &preset) != PAPI_OK || preset.count == 0) return {};
  return static_cast<int>(preset.count);
}

ThreadEvents::ThreadEvents(std::span<const std::string> events) : size_(events.size()) {
  const std::scoped_lock lock(set_up_mutex);
  int error = join();
  for (std::size_t k = 0; k < events.size() && error == PAPI_OK; ++k) error = add(events[k], k);
  for (const EventSet& set : sets_) {
    if (error == PAPI_OK) error = PAPI_start(set.handle);
  }
  if (error != PAPI_OK) fault_ = explain(error);
}

int ThreadEvents::add(const std::string& event, std::size_t position) {
  int code = 0;
  if (const int error = PAPI_event_name_to_code(event.c_str(), &code)) return error;
  const int component = PAPI_get_event_component(code);
  auto set = std::ranges::find(sets_, component, &EventSet::component);
  if (set == sets_.end()) {
    int handle = PAPI_NULL;
    if (const int error = PAPI_create_eventset(&handle)) return error;
    set = sets_.insert(set, {component, handle, {}});
  }
  set->events.push_back(position);
  return PAPI_add_event(set->handle, code);
}

ThreadEvents::~ThreadEvents() {
  const std::scoped_lock lock(set_up_mutex);
  for (EventSet& set : sets_) {
    PAPI_stop(set.handle, nullptr);
    PAPI_cleanup_eventset(set.handle);
    PAPI_destroy_eventset(&set.handle);
  }
}

std::vector<std::optional<double>> ThreadEvents::read() const {
  std::vector<std::optional<double>> result(size_);
  for (const EventSet& set : sets_) {
    std::vector<long long> counts(set.events.size());
    if (fault_ || PAPI_read(set.handle, counts.data()) != PAPI_OK) continue;
    for (std::size_t k = 0; k < counts.size(); ++k)
      result[set.events[k]] = static_cast<double>(counts[k]);
  }
  return result;
}

}  // namespace fdmstar::papi

#else

namespace fdmstar::papi {

std::optional<std::string> hardware_fault() { return "this fdmstar was built without PAPI"; }

std::optional<int> native_events(const std::string& /*event*/) { return {}; }

ThreadEvents::ThreadEvents(std::span<const std::string> events)
    : size_(events.size()), fault_(hardware_fault()) {}

ThreadEvents::~ThreadEvents() = default;

std::vector<std::optional<double>> ThreadEvents::read() const {
  return std::vector<std::optional<double>>(size_);
}

}  // namespace fdmstar::papi

#endif
