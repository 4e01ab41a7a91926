#include "fdmstar/parallel/threads.hpp"

#include <omp.h>
#include <sys/resource.h>

#include <algorithm>
#include <atomic>
#include <ctime>
#include <exception>
#include <utility>
#include <vector>

#include "fdmstar/parallel/array_function.hpp"
#include "fdmstar/parallel/contention.hpp"
#include "fdmstar/parallel/placement.hpp"

namespace fdmstar {
namespace {

void limit_threads(int threads) {
  program_thread_count();
  omp_set_dynamic(0);
  omp_set_num_threads(threads);
  // CHOLMOD asks for 4 threads whatever the setting. It only runs inside our loops, so a limit on
  // nesting stops it; a communicator of one does not count as a level.
  omp_set_max_active_levels(threads > 1 ? 1 : 0);
}

thread_local int whole_teams = 0;
thread_local Interruptible* interruptible = nullptr;

double seconds_on(clockid_t clock) {
  timespec time{};
  clock_gettime(clock, &time);
  return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

/// The part of a loop's idle time that is due to other processes.
double stall_in(double idle_seconds) {
  constexpr double least_stall = 0.5e-3;  // waking a thread takes less, and a time slice more
  if (idle_seconds < least_stall) return 0;
  thread_local long preemptions = 0;
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return std::exchange(preemptions, usage.ru_nivcsw) < usage.ru_nivcsw ? idle_seconds : 0;
}

/// Calls `body` on each thread, or on the calling one alone while other processes crowd the CPUs.
template <class Body>
void in_team(Body body) {
  thread_local Contention contention;
  const double start = seconds_on(CLOCK_MONOTONIC);
  const bool crowded = whole_teams == 0 && contention.calls_for_one_thread(start);
  if (thread_count() == 1 || omp_get_level() > 0 || crowded) {
    run_alone(std::cref(body));
    return;
  }
  double total = 0;
  double most = 0;
  Rehearsal* run = rehearsal::current();
#pragma omp parallel reduction(+ : total) reduction(max : most)
  {
    rehearsal::join(run, omp_get_thread_num());
    const double before = seconds_on(CLOCK_THREAD_CPUTIME_ID);
    body();
    if (omp_get_thread_num() > 0) rehearsal::join(nullptr, 0);
    total = most = seconds_on(CLOCK_THREAD_CPUTIME_ID) - before;
  }
  const double end = seconds_on(CLOCK_MONOTONIC);
  contention.add_loop(end, end - start, total, stall_in(end - start - most));
}

}  // namespace

void set_thread_count(int threads) {
  limit_threads(threads);
  place_threads();
}

ThreadCountKeeper::ThreadCountKeeper(std::optional<int> threads)
    : threads_(omp_get_max_threads()),
      dynamic_(omp_get_dynamic()),
      levels_(omp_get_max_active_levels()) {
  if (threads) limit_threads(*threads);
}

ThreadCountKeeper::~ThreadCountKeeper() {
  omp_set_num_threads(threads_);
  omp_set_dynamic(dynamic_);
  omp_set_max_active_levels(levels_);
}

WholeTeam::WholeTeam() { ++whole_teams; }

WholeTeam::~WholeTeam() { --whole_teams; }

Interruptible::Interruptible(std::function<void()> poll)
    : poll_(std::move(poll)), outer_(std::exchange(interruptible, this)) {}

Interruptible::~Interruptible() { interruptible = outer_; }

void Interruptible::poll() {
  has_thrown_ = true;
  poll_();
  has_thrown_ = false;
}

bool is_interrupted() { return interruptible != nullptr && interruptible->has_thrown_; }

int thread_count() { return std::max(suspended_thread_count(), omp_get_max_threads()); }

int program_thread_count() {
  static const int at_start = omp_get_max_threads();
  return at_start;
}

int thread_number() { return omp_get_thread_num(); }

void on_each_thread(const std::function<void()>& body) {
#pragma omp parallel
  body();
}

void parallel_for(Index count, const std::function<void(Index)>& body) {
  std::exception_ptr error;
  std::atomic<Index> failed_at = count;
  Interruptible* polled = omp_get_level() == 0 ? interruptible : nullptr;
  const bool rehearses = rehearsal::current() != nullptr;
  const auto guarded = [&](Index i) {
    if (i > failed_at) return;
    try {
      if (polled != nullptr && omp_get_thread_num() == 0) polled->poll();
      if (rehearses) rehearsal::begin_task();
      body(i);
    } catch (...) {
#pragma omp critical(fdmstar_parallel_error)
      if (i < failed_at) {
        failed_at = i;
        error = std::current_exception();
      }
    }
  };
  // A thread's first index is always its own number, so that it finds its data in its cache.
  std::atomic<Index> taken = 0;
  in_team([&] {
    for (Index i = omp_get_thread_num(); i < count; i = omp_get_num_threads() + taken++) guarded(i);
  });
  if (error) std::rethrow_exception(error);
}

void parallel_ranges(Index count, Index grain, const std::function<void(Index, Index)>& body) {
  const Index parts = std::min<Index>(thread_count(), count / grain);
  if (parts <= 1) {
    body(0, count);
    return;
  }
  in_team([&] {
    for (Index part = omp_get_thread_num(); part < parts; part += omp_get_num_threads())
      body(count * part / parts, count * (part + 1) / parts);
  });
}

}  // namespace fdmstar
