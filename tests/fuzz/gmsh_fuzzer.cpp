// Any bytes are either refused with an InputError, or are a mesh that can be used.
#include <cstdlib>

#include "fdmstar/errors.hpp"
#include "fdmstar/io/gmsh.hpp"
#include "fdmstar/mesh/groups.hpp"
#include "fdmstar/mesh/refine.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  using namespace fdmstar;
  std::optional<Mesh> mesh;
  try {
    mesh = parse_gmsh({data, size});
    facet_group(*mesh, "1");
  } catch (const InputError&) {
    if (!mesh) return 0;
  }
  const Mesh fine = refine(*mesh);
  if (facets_from_base(fine, facet_group(*mesh, "boundary")).empty()) std::abort();
  return 0;
}
