#include "fdmstar/measure/quantities.hpp"

#include <fmt/format.h>

namespace fdmstar {
namespace {

using Recipe = std::vector<WeightedEvent>;

/// Intel counts instructions by precision and width, and a fused multiply-add twice. These native
/// events come before PAPI's presets, because they can be spread over passes.
Recipe intel_flops(int bits_per_number, int widest_vector) {
  const char* precision = bits_per_number == 64 ? "DOUBLE" : "SINGLE";
  Recipe recipe{{fmt::format("FP_ARITH_INST_RETIRED:SCALAR_{}", precision)}};
  for (int bits = 128; bits <= widest_vector; bits *= 2) {
    recipe.push_back({fmt::format("FP_ARITH_INST_RETIRED:{}B_PACKED_{}", bits, precision),
                      static_cast<double>(bits) / bits_per_number});
  }
  return recipe;
}

/// Zen 5 counts the operations of one type at a time.
Recipe zen5_flops(const char* precision) {
  return {{fmt::format("RETIRED_SSE_AVX_FLOPS:ANY:FLOP_TYPE_SCALAR_{}", precision)},
          {fmt::format("RETIRED_SSE_AVX_FLOPS:ANY:FLOP_TYPE_PACKED_{}", precision)}};
}

/// Recipes of one event each.
std::vector<Recipe> any_of(std::initializer_list<const char*> events) {
  std::vector<Recipe> recipes;
  for (const char* event : events) recipes.push_back({{event}});
  return recipes;
}

Recipe joined(Recipe first, const Recipe& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

/// The cache lines that come from memory, each worth `weight`. A core does not see write-backs.
std::vector<Recipe> lines_from_memory(double weight) {
  // Zen 5, 4, 3 and 2. What their L2 cache prefetches is no fill of L1 from memory.
  const auto zen = [&](const char* fills, const char* prefetchers) {
    return Recipe{{fills, weight}, {fmt::format("L2_PREFETCH_MISS_L3:{}", prefetchers), weight}};
  };
  std::vector<Recipe> recipes{
      zen("ANY_DATA_CACHE_FILLS_FROM_SYSTEM:DRAM_IO_NEAR:DRAM_IO_FAR", "L2_HW_PF"),
      zen("ANY_DATA_CACHE_FILLS_FROM_SYSTEM:DRAM_IO_NEAR:DRAM_IO_FAR",
          "L2_STREAM:L2_NEXT_LINE:L2_UP_DOWN:L2_BURST:L2_STRIDE"),
      zen("ANY_DATA_CACHE_FILLS_FROM_SYSTEM:MEM_IO_LCL:MEM_IO_RMT", "L2_HW_PREFETCHER"),
      zen("DATA_CACHE_REFILLS_FROM_SYSTEM:LS_MABRESP_LCL_DRAM:LS_MABRESP_RMT_DRAM", "ANY")};
  for (const char* event : {"PAPI_L3_TCM", "LONGEST_LAT_CACHE:MISS", "LL_CACHE_MISS_RD"})
    recipes.push_back({{event, weight}});
  return recipes;
}

}  // namespace

std::span<const Quantity> quantities() {
  constexpr double line_bytes = 64;
  static const std::vector<Quantity> table{
      {"cycles",
       any_of({"PAPI_TOT_CYC", "CYCLES_NOT_IN_HALT", "UNHALTED_CORE_CYCLES", "perf::CYCLES"})},
      {"instructions", any_of({"PAPI_TOT_INS", "RETIRED_INSTRUCTIONS", "INSTRUCTIONS_RETIRED",
                               "perf::INSTRUCTIONS"})},
      // AMD counts operations, but before Zen 5 it does not tell the precisions apart.
      {"flops",
       {{{"RETIRED_SSE_AVX_FLOPS:ANY"}},
        joined(intel_flops(64, 512), intel_flops(32, 512)),
        joined(intel_flops(64, 256), intel_flops(32, 256)),
        {{"PAPI_FP_OPS"}},
        {{"PAPI_DP_OPS"}, {"PAPI_SP_OPS"}}}},
      {"flops_double",
       {intel_flops(64, 512), intel_flops(64, 256), zen5_flops("DOUBLE"), {{"PAPI_DP_OPS"}}}},
      {"flops_single",
       {intel_flops(32, 512), intel_flops(32, 256), zen5_flops("SINGLE"), {{"PAPI_SP_OPS"}}}},
      // Of the L2 cache, which is the last that belongs to one core.
      {"cache_misses",
       any_of({"PAPI_L2_DCM", "CORE_TO_L2_CACHEABLE_REQUEST_ACCESS_STATUS:LS_RD_BLK_C",
               "L2_RQSTS:ALL_DEMAND_MISS", "PAPI_L2_TCM"})},
      {"memory_traffic", lines_from_memory(line_bytes)},
  };
  return table;
}

}  // namespace fdmstar
