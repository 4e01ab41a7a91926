#pragma once

#include <vector>

#include "fdmstar/mesh/refine.hpp"
#include "fdmstar/problem/contrast.hpp"
#include "fdmstar/problem/offset.hpp"
#include "fdmstar/problem/supports.hpp"

/// From the settings of a complete case to its meshes and elements.
namespace fdmstar {

/// A problem on a mesh and its refinements. Of those it keeps only this process's share.
struct Domain {
  /// Throws InputError for a body that is not held.
  Domain(const Case& settings, Mesh base, Model data);

  const Mesh& finest() const { return meshes.back(); }

  Model model;
  FloatingParts floating;
  Offset offset;
  /// Of k, or of mu.
  Contrast contrast;
  /// Whether the whole boundary is Dirichlet.
  bool enclosed = false;
  MeshHierarchy meshes;
  /// The Dirichlet facets of each mesh.
  std::vector<std::vector<CellFacet>> dirichlet;
  std::vector<std::string> warnings;
};

/// Generates or reads the mesh.
Mesh make_base_mesh(const Case& settings);

/// Checks that the case can use the mesh, and makes its model.
Domain make_domain(const Case& settings, Mesh base, const Problem& given = {});

Element solution_element(const Case& settings);

/// Of the mixed problem.
Element pressure_element(const Case& settings);

/// All unknowns, Dirichlet ones and the pressure included.
double count_unknowns(const Case& settings, const Mesh& finest);

}  // namespace fdmstar
