#pragma once

#include "fdmstar/forms/loads/boundary_values.hpp"
#include "fdmstar/problem/conditions.hpp"
#include "fdmstar/problem/materials/material.hpp"

namespace fdmstar {

/// The data of a problem, on the cells and facets of a base mesh. Its functions throw InputError
/// where they find a value that is not allowed.
struct Model : Material {
  /// A source that is left out is the paper's, until any boundary condition or any data for one
  /// solve are given. Then it is zero.
  enum class Source { given, papers, zero };

  Source source_origin = Source::given;
  /// Empty if the source is uniform.
  CellField source = {};
  Point uniform_source = {};
  std::vector<DirichletData> dirichlet = {};
  /// Whether any of those is a function, whose rounding then varies along the boundary.
  bool dirichlet_varies = false;
  std::vector<FacetData> neumann = {};
  /// The G of the Robin conditions, whose H are in the form.
  std::vector<FacetData> robin_loads = {};
  Field exact = {};
  /// Where the boundary conditions above hold, under the user's names.
  std::vector<Condition> conditions = {};

  std::vector<Constraint> constraints() const;
  /// Whether any Dirichlet value is not 0.
  bool has_dirichlet_values() const;
};

/// A problem with no boundary condition gets the paper's. Throws InputError for a group, a value or
/// a combination that is wrong.
Model make_model(const Statement& statement, const Mesh& base, const Problem& problem = {});

/// The paper's source as the option takes it.
std::string papers_source_text(const Statement& statement);

/// New data for one solve, as in SolveData.
struct DataChanges {
  Piecewise source = {};
  std::vector<OnGroup> dirichlet = {};
  std::vector<OnGroup> neumann = {};
  bool has_source_terms = false;

  bool any() const {
    return !source.pieces.empty() || !dirichlet.empty() || !neumann.empty() || has_source_terms;
  }
};

/// The same model with those data. Throws InputError as make_model does, and for Dirichlet values
/// on a facet that has none in the model.
Model with_changes(Model model, const Statement& statement, const Mesh& base,
                   const DataChanges& changes);

/// Throws InputError if the source was left out and all the boundary data are zero.
void require_load(const Model& model);

}  // namespace fdmstar
