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

  FluxField flux_of(ConstSpan u, ConstSpan strained = {}) const {
    return {material, moduli ? &*moduli : nullptr, space, pressure ? &*pressure : nullptr, u,
            strained};
  }

  /// Records the material's values, so that the flux needs none of the user's functions any more.
  void tabulate_material() {
    if (moduli_vary_within_cells(material.form))
      moduli.emplace(material, space.mesh(), space.element().degree() + 2);
  }

  /// Writes a vector for ParaView, with its flux if there is one. Throws InputError.
  void write(const std::filesystem::path& path, ConstSpan u,
             const FluxField* flux = nullptr) const {
    std::vector<NamedFunction> functions{{"u", &space, u.first(space.size())}};
    if (pressure) functions.push_back({"p", &*pressure, u.subspan(space.size())});
    const DerivedArrays derived = [&](const OutputPoints& points) { return flux->arrays(points); };
    write_vtu(path, functions, flux != nullptr ? derived : nullptr);
  }

  std::shared_ptr<const MeshHierarchy> meshes;
  Space space;
  /// For the mixed problem. Its unknowns follow those of `space`.
  std::optional<Space> pressure;
  Material material;
  std::optional<ModuliTable> moduli;
};

}  // namespace fdmstar
