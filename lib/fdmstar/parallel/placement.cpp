#include "fdmstar/parallel/placement.hpp"

#include <dlfcn.h>
#include <fmt/format.h>
#include <omp.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "fdmstar/base/text.hpp"
#include "fdmstar/parallel/control_group.hpp"
#include "fdmstar/parallel/hardware.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {
namespace {

/// The places of an OpenMP runtime, by default those of the one that runs our loops.
struct Places {
  int (*count)() = omp_get_num_places;
  int (*size)(int) = omp_get_place_num_procs;
  void (*list)(int, int*) = omp_get_place_proc_ids;

  CpuSet cpus() const {
    CpuSet all;
    for (int place = 0; place < count(); ++place) {
      std::vector<int> cpus(size(place));
      list(place, cpus.data());
      all |= CpuSet(cpus);
    }
    return all;
  }
};

/// A build with LLVM's OpenMP can load GCC's too, through CHOLMOD or the BLAS. If binding is asked
/// for, GCC's binds the first thread while it loads, and LLVM's would take that one place for all
/// there is. So this frees the thread again before LLVM's starts.
CpuSet cpus_before_binding() {
  if (void* gomp = dlopen("libgomp.so.1", RTLD_LAZY | RTLD_NOLOAD)) {
    const auto find = [&]<class Function>(Function*, const char* name) {
      return reinterpret_cast<Function*>(dlsym(gomp, name));
    };
    const Places ours;
    const Places other{find(ours.count, "omp_get_num_places"),
                       find(ours.size, "omp_get_place_num_procs"),
                       find(ours.list, "omp_get_place_proc_ids")};
    if (other.count != ours.count && other.count() > 0) other.cpus().bind_this_thread();
    dlclose(gomp);
  }
  return CpuSet::of_this_thread();
}

const CpuSet cpus_at_load = cpus_before_binding();
const int threads_at_load = omp_get_max_threads();

/// The CPU of each thread under likwid-pin or likwid-perfctr -C, which list the first thread's
/// last.
std::vector<int> likwid_cpus() {
  const char* list = std::getenv("LIKWID_PIN");
  if (list == nullptr) return {};
  std::vector<int> cpus;
  for (const std::string& number : split(list, ',')) cpus.push_back(std::atoi(number.c_str()));
  std::rotate(cpus.begin(), cpus.end() - 1, cpus.end());
  return cpus;
}

int bound_places() { return omp_get_proc_bind() == omp_proc_bind_false ? 0 : omp_get_num_places(); }

/// The union of the sets of the threads of a parallel loop, and their number.
std::pair<CpuSet, int> cpus_of_threads() {
  CpuSet all;
  int threads = 0;
#pragma omp parallel
  {
    const CpuSet own = CpuSet::of_this_thread();
#pragma omp critical(fdmstar_placement)
    {
      all |= own;
      ++threads;
    }
  }
  return {all, threads};
}

}  // namespace

CpuSet available_cpus() {
  if (const std::vector<int> pinned = likwid_cpus(); !pinned.empty()) return CpuSet(pinned);
  if (bound_places() > 0) return Places().cpus();
  // A program that has bound this thread since may have bound the others elsewhere.
  return CpuSet::of_this_thread() == cpus_at_load ? cpus_at_load : cpus_of_threads().first;
}

int default_thread_count() {
  const int requested = program_thread_count();
  if (std::getenv("OMP_NUM_THREADS") != nullptr || requested != threads_at_load)
    return std::min(requested, max_threads);
  int threads = count_cores(available_cpus());
  // Threads fill places that are hardware threads one core after the other, so half as many would
  // leave half of the cores idle.
  if (omp_get_proc_bind() != omp_proc_bind_spread) threads = std::max(threads, bound_places());
  const double allowed = std::min<double>(std::floor(cpu_quota()), omp_get_thread_limit());
  return static_cast<int>(std::clamp<double>(std::min<double>(threads, allowed), 1, max_threads));
}

void place_threads() {
  // likwid deals out its CPUs to threads as they start, those of MPI and the BLAS among them.
  if (const std::vector<int> pinned = likwid_cpus(); !pinned.empty()) {
    on_each_thread([&] { CpuSet({pinned[thread_number() % pinned.size()]}).bind_this_thread(); });
    return;
  }
  if (bound_places() > 0 || thread_count() == 1) return;
  // A new thread may start on its parent's CPU, where the two then spin against each other until
  // the scheduler parts them. This parts them at once, and leaves them as free as they were.
  const int first_cpu = sched_getcpu();
#pragma omp parallel
  {
    const CpuSet own = CpuSet::of_this_thread();
    const std::vector<int> cpus = own.list();
    const std::size_t first = std::ranges::lower_bound(cpus, first_cpu) - cpus.begin();
    if (!cpus.empty()) CpuSet({cpus[(first + thread_number()) % cpus.size()]}).bind_this_thread();
#pragma omp barrier
    own.bind_this_thread();
  }
}

Placement observe_placement() {
  const auto [cpus, threads] = cpus_of_threads();
  return {threads, cpus.count(), cpu_quota()};
}

std::vector<std::string> placement_warnings(const Placement& placement, int threads) {
  std::vector<std::string> warnings;
  if (placement.threads < threads) {
    warnings.push_back(fmt::format(
        "OpenMP gives only {} of the {} threads: OMP_THREAD_LIMIT is lower, or the call comes from "
        "a parallel region",
        placement.threads, threads));
  }
  if (placement.cpus < placement.threads) {
    warnings.push_back(fmt::format(
        "{} threads share {} CPU{}, so the times are too long. Use fewer threads, or allow more "
        "CPUs: check taskset, OMP_PLACES and the binding of mpirun or srun",
        placement.threads, placement.cpus, placement.cpus == 1 ? "" : "s"));
  } else if (placement.threads > std::ceil(placement.quota)) {
    warnings.push_back(
        fmt::format("{} threads share the control group's quota of {:.3g} CPUs, so the times are "
                    "too long. Use fewer threads",
                    placement.threads, placement.quota));
  }
  return warnings;
}

}  // namespace fdmstar
