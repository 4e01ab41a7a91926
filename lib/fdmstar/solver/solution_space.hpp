#pragma once

#include <memory>
#include <optional>
#include "fdmstar/io/vtu.hpp"
#include "fdmstar/mesh/refine.hpp"
#include "fdmstar/problem/flux.hpp"
#include "fdmstar/space/space.hpp"

namespace fdmstar {

/// What gives a solution's vector its meaning. The solver and its solutions share it.
struct SolutionSpace : Pinned {
  SolutionSpace(std::shared_ptr<const MeshHierarchy> hierarchy, Element element,
                std::span<const Constraint> dirichlet, Material of_problem)
      : meshes(std::move(hierarchy)),
        space(meshes->back(), std::move(element), dirichlet),
        material(std::move(of_problem)) {}

  FluxField flux_of(ConstSpan u) const {
    return {material, space, pressure ? &*pressure : nullptr, u};
  }

  /// Writes a vector for ParaView. Throws InputError.
  void write(const std::filesystem::path& path, ConstSpan u, bool with_flux = true) const {
    std::vector<NamedFunction> functions{{"u", &space, u.first(space.size())}};
    if (pressure) functions.push_back({"p", &*pressure, u.subspan(space.size())});
    const DerivedArrays flux = [&](const OutputPoints& points) {
      return computed_with_array_calls([&] { return flux_of(u).arrays(points); });
    };
    write_vtu(path, functions, with_flux ? flux : nullptr);
  }

  std::shared_ptr<const MeshHierarchy> meshes;
  Space space;
  /// For the mixed problem. Its unknowns follow those of `space`.
  std::optional<Space> pressure;
  Material material;
};

}  // namespace fdmstar
