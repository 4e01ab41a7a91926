#pragma once

#include <vector>

#include "fdmstar/harness/case.hpp"
#include "fdmstar/mesh/refine.hpp"
#include "fdmstar/operators/form.hpp"

/// From the settings of a complete case to its mesh, boundary conditions, elements and form.
namespace fdmstar {

/// A mesh with its refinements, and the Dirichlet facets of each.
struct Domain {
  Domain(Mesh base, std::vector<CellFacet> base_dirichlet, int refinements);

  const Mesh& finest() const { return meshes.back(); }

  MeshHierarchy meshes;
  std::vector<std::vector<CellFacet>> dirichlet;
};

/// Generates or reads the mesh, and checks that the case can use it.
Mesh make_base_mesh(const Case& settings);

/// The paper's: the whole boundary for Poisson; for elasticity the beam's holes, or else x = 0.
Domain make_domain(const Case& settings, Mesh base);

Element solution_element(const Case& settings);

/// Of the mixed problem.
Element pressure_element(const Case& settings);

/// For the mixed problem, the form of its displacement block.
Form form_of(const Case& settings);

/// The paper's source: 1, or gravity.
Point source_of(const Case& settings);

/// All unknowns, Dirichlet ones and the pressure included.
double count_unknowns(const Case& settings, const Mesh& finest);

}  // namespace fdmstar
