#pragma once

#include <memory>
#include <vector>
#include "fdmstar/mesh/refine.hpp"
#include "fdmstar/problem/difficulty.hpp"
#include "fdmstar/problem/materials/contrast.hpp"
#include "fdmstar/problem/materials/materials.hpp"
#include "fdmstar/problem/supports/offset.hpp"
#include "fdmstar/problem/supports/support_strength.hpp"
#include "fdmstar/problem/supports/supports.hpp"

namespace fdmstar {

/// A problem on a mesh and its refinements. Of those it keeps only this process's share.
struct Domain {
  /// All processes of the communicator make it together, each with the whole base mesh.
  /// Throws InputError for a body that is not held.
  Domain(const Statement& statement, Mesh base, Model data, const Communicator& communicator = {});

  const Mesh& finest() const { return meshes->back(); }
  const Communicator& communicator() const { return finest().communicator(); }

  Model model;
  FloatingParts floating;
  Offset offset;
  /// Of k, or of mu.
  Contrast contrast;
  /// Its jumps between cells; see jumps_between_cells.
  Coefficient steps;
  Materials materials;
  Difficulty difficulty;
  Support support;
  /// Whether the normal displacement is prescribed on the whole boundary; see sealed_facets.
  bool enclosed = false;
  /// Solutions keep them alive.
  std::shared_ptr<const MeshHierarchy> meshes;
  /// The constraints of each mesh.
  std::vector<std::vector<Constraint>> dirichlet;
  std::vector<std::string> warnings;
};

/// Checks that the problem suits the mesh, and makes its model. Throws InputError.
Domain make_domain(const Statement& statement, Mesh base, const Problem& problem = {},
                   const Communicator& communicator = {});

[[noreturn]] void refuse_raviart_thomas();

/// `basis` is that of a continuous element, or of a differential form.
Element solution_element(const Statement& statement, BasisKind basis = BasisKind::fdm);

/// Of the mixed problem.
Element pressure_element(const Statement& statement);

/// The unknowns of all processes of the mesh, with the Dirichlet ones and the pressure.
double count_unknowns(const Statement& statement, const Mesh& finest);

}  // namespace fdmstar
