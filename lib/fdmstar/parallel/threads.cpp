#include "fdmstar/parallel/threads.hpp"

#include <omp.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <vector>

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

int thread_count() { return omp_get_max_threads(); }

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
  const auto guarded = [&](Index i) {
    if (i > failed_at) return;
    try {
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
#pragma omp parallel
  for (Index i = omp_get_thread_num(); i < count; i = omp_get_num_threads() + taken++) guarded(i);
  if (error) std::rethrow_exception(error);
}

void parallel_ranges(Index count, Index grain, const std::function<void(Index, Index)>& body) {
  const Index parts = std::min<Index>(thread_count(), count / grain);
  if (parts <= 1) {
    body(0, count);
    return;
  }
#pragma omp parallel for schedule(static, 1)
  for (Index part = 0; part < parts; ++part) body(count * part / parts, count * (part + 1) / parts);
}

}  // namespace fdmstar
