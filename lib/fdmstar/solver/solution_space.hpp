#pragma once

#include <memory>
#include <optional>
#include "fdmstar/io/vtu.hpp"
#include "fdmstar/mesh/refine.hpp"
#include "fdmstar/space/space.hpp"

namespace fdmstar {

/// What gives a solution's vector its meaning. The solver and its solutions share it.
struct SolutionSpace : Pinned {
  SolutionSpace(std::shared_ptr<const MeshHierarchy> hierarchy, Element element,
                std::span<const CellFacet> dirichlet)
      : meshes(std::move(hierarchy)), space(meshes->back(), std::move(element), dirichlet) {}

  /// Writes a vector for ParaView. Throws InputError.
  void write(const std::filesystem::path& path, ConstSpan u) const {
    std::vector<NamedFunction> functions{{"u", &space, u.first(space.size())}};
    if (pressure) functions.push_back({"p", &*pressure, u.subspan(space.size())});
    write_vtu(path, functions);
  }

  std::shared_ptr<const MeshHierarchy> meshes;
  Space space;
  /// For the mixed problem. Its unknowns follow those of `space`.
  std::optional<Space> pressure;
};

}  // namespace fdmstar
