#include "harness/runs/provenance.hpp"

#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "fdmstar/external/blas.hpp"
#include "fdmstar/external/versions.hpp"
#include "fdmstar/kernels/cpu.hpp"
#include "fdmstar/measure/counter_plan.hpp"
#include "fdmstar/measure/machine.hpp"
#include "fdmstar/measure/roofs.hpp"
#include "fdmstar/parallel/control_group.hpp"
#include "fdmstar/parallel/hardware.hpp"
#include "fdmstar/parallel/mpi_job.hpp"
#include "fdmstar/parallel/placement.hpp"
#include "fdmstar/records/build_info.hpp"

namespace fdmstar {
namespace {

template <class T>
Json or_null(const std::optional<T>& value) {
  return value ? Json(*value) : Json();
}

Json describe_layout() {
  const Hardware& layout = hardware();
  const CpuSet cpus = available_cpus();
  const double quota = cpu_quota();
  Json fields{{"cores", cpus.count()},
              {"physical_cores", count_cores(cpus)},
              {"cpu_quota", std::isinf(quota) ? Json("none") : Json(quota)},
              {"sockets", or_null(layout.sockets)},
              {"numa_nodes", or_null(layout.numa_nodes)},
              {"threads_per_core", layout.threads_per_core},
              {"governor", or_null(frequency_governor())}};
  for (int level = 1; level <= 3; ++level) {
    const auto& cache = layout.caches[level - 1];
    fields[fmt::format("l{}_bytes", level)] = cache ? Json(std::llround(cache->bytes)) : Json();
  }
  return fields;
}

Json measure_roofs() {
  const int threads = default_thread_count();
  Json fields{{"peak_gflops", measure_peak_gflops()}, {"bandwidth_gbs", measure_bandwidth_gbs()}};
  for (int level = 1; level <= 3; ++level)
    fields[fmt::format("l{}_gbs", level)] = or_null(measure_cache_gbs(level));
  fields["all_cores_threads"] = threads;
  fields["all_cores_peak_gflops"] = measure_peak_gflops(threads);
  fields["all_cores_bandwidth_gbs"] = measure_bandwidth_gbs(threads);
  return fields;
}

Json describe_counters() {
  const CounterPlan plan("all", 1);
  Json fields;
  for (const CounterPlan::Count& count : plan.counts())
    fields["counter_" + count.name] = count.terms.empty() ? Json() : Json(count.formula());
  fields["counter_advice"] = plan.warning();
  return fields;
}

}  // namespace

Json describe_machine() {
  confine_blas_to_caller();
  Json fields{{"cpu", cpu_model()}};
  fields.update(describe_layout());
  fields.update({{"memory_bytes", static_cast<std::int64_t>(usable_memory_bytes())},
                 {"system", operating_system()},
                 {"simd", kernels::instruction_set()},
                 {"simd_lanes", kernels::lanes()},
                 {"blas_kernels", or_null(blas_kernels())}});
  fields.update(measure_roofs());
  fields.update(describe_counters());
  return fields;
}

Json describe_build() {
  Json fields{{"version", build_version()},
              {"commit", build_commit()},
              {"fingerprint", build_fingerprint()},
              {"compiler", build_compiler()},
              {"flags", build_flags()}};
  for (const auto& [library, version] : library_versions()) fields[library] = version;
  fields.update({{"blas", blas_configuration()},
                 {"mpi", mpi_library()},
                 {"optional_libraries", build_optional_libraries()}});
  return fields;
}

}  // namespace fdmstar
