#include "fdmstar/harness/provenance.hpp"

#include <cholmod.h>
#include <dmumps_c.h>
#include <fmt/core.h>
#include <hwy/highway.h>
#include <metis.h>
#include <sched.h>

#include <nlohmann/json.hpp>

#include "fdmstar/harness/build_info.hpp"
#include "fdmstar/kernels/cpu.hpp"
#include "fdmstar/measure/machine.hpp"
#include "fdmstar/sparse/blas.hpp"

namespace fdmstar {
namespace {

std::string dotted(int major, int minor, int patch) {
  return fmt::format("{}.{}.{}", major, minor, patch);
}

Json usable_cores() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? Json(CPU_COUNT(&cores)) : Json();
}

}  // namespace

Json describe_machine() {
  confine_blas_to_caller(1);
  return {{"cpu", cpu_model()},
          {"cores", usable_cores()},
          {"memory_bytes", static_cast<std::int64_t>(usable_memory_bytes())},
          {"system", operating_system()},
          {"simd", kernels::instruction_set()},
          {"simd_lanes", kernels::lanes()},
          {"blas_kernels", blas_kernels()},
          {"peak_gflops", measure_peak_gflops()},
          {"bandwidth_gbs", measure_bandwidth_gbs()}};
}

Json describe_build() {
  return {{"version", build_version()},
          {"commit", build_commit()},
          {"fingerprint", build_fingerprint()},
          {"compiler", build_compiler()},
          {"flags", build_flags()},
          {"highway", dotted(HWY_MAJOR, HWY_MINOR, HWY_PATCH)},
          {"cholmod", dotted(CHOLMOD_MAIN_VERSION, CHOLMOD_SUB_VERSION, CHOLMOD_SUBSUB_VERSION)},
          {"metis", dotted(METIS_VER_MAJOR, METIS_VER_MINOR, METIS_VER_SUBMINOR)},
          {"mumps", MUMPS_VERSION},
          {"blas", blas_configuration()}};
}

}  // namespace fdmstar
