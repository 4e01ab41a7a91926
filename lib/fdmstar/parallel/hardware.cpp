#include "fdmstar/parallel/hardware.hpp"

#include <hwloc.h>

#include <algorithm>
#include <set>

namespace fdmstar {
namespace {

/// Null if hwloc cannot read this machine. It stays loaded until the program ends.
hwloc_topology_t machine_topology() {
  static hwloc_topology* const loaded = []() -> hwloc_topology_t {
    hwloc_topology_t topology = nullptr;
    if (hwloc_topology_init(&topology) != 0) return nullptr;
    // These probe devices, or visit every CPU in turn.
    for (const char* component : {"x86", "pci", "gl", "opencl", "cuda", "nvml", "rsmi"})
      hwloc_topology_set_components(topology, HWLOC_TOPOLOGY_COMPONENTS_FLAG_BLACKLIST, component);
    hwloc_topology_set_flags(topology, HWLOC_TOPOLOGY_FLAG_INCLUDE_DISALLOWED);
    if (hwloc_topology_load(topology) == 0) return topology;
    hwloc_topology_destroy(topology);
    return nullptr;
  }();
  return loaded;
}

Hardware read_hardware() {
  hwloc_topology_t topology = machine_topology();
  if (topology == nullptr) return {};
  const auto count = [&](hwloc_obj_type_t type) {
    const int objects = hwloc_get_nbobjs_by_type(topology, type);
    return objects > 0 ? std::optional(objects) : std::nullopt;
  };
  Hardware found{count(HWLOC_OBJ_PACKAGE), count(HWLOC_OBJ_NUMANODE), 1, {}};
  if (const hwloc_obj* core = hwloc_get_obj_by_type(topology, HWLOC_OBJ_CORE, 0))
    found.threads_per_core = hwloc_bitmap_weight(core->cpuset);
  constexpr std::array levels{HWLOC_OBJ_L1CACHE, HWLOC_OBJ_L2CACHE, HWLOC_OBJ_L3CACHE};
  for (std::size_t k = 0; k < levels.size(); ++k) {
    const hwloc_obj* cache = hwloc_get_obj_by_type(topology, levels[k], 0);
    if (cache == nullptr || cache->attr->cache.size == 0) continue;
    found.caches[k] = {static_cast<double>(cache->attr->cache.size),
                       std::max(1, hwloc_bitmap_weight(cache->cpuset) / found.threads_per_core)};
  }
  return found;
}

}  // namespace

const Hardware& hardware() {
  static const Hardware found = read_hardware();
  return found;
}

int count_cores(const CpuSet& cpus) {
  hwloc_topology_t topology = machine_topology();
  std::set<const hwloc_obj*> cores;
  int unknown = 0;
  for (const int cpu : cpus.list()) {
    hwloc_obj* thread = topology == nullptr ? nullptr : hwloc_get_pu_obj_by_os_index(topology, cpu);
    const hwloc_obj* core = thread == nullptr
                                ? nullptr
                                : hwloc_get_ancestor_obj_by_type(topology, HWLOC_OBJ_CORE, thread);
    if (core == nullptr) ++unknown;
    if (core != nullptr) cores.insert(core);
  }
  return unknown + static_cast<int>(cores.size());
}

}  // namespace fdmstar
