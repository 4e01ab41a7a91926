#pragma once

#include "fdmstar/forms/form.hpp"
#include "fdmstar/forms/loads.hpp"
#include "fdmstar/problem.hpp"
#include "fdmstar/problem/statement.hpp"

namespace fdmstar {

/// The data of a problem, on the cells and facets of a base mesh. Its functions throw InputError
/// where they find a value that is not allowed.
struct Model {
  /// For the mixed problem, that of its displacement block.
  Form form;
  /// For the mixed problem, 1 / lambda.
  Coefficient compliance = 0;
  /// Empty if the source is uniform.
  CellField source = {};
  Point uniform_source = {};
  std::vector<FacetData> dirichlet = {};
  std::vector<FacetData> neumann = {};
  Field exact = {};

  std::vector<CellFacet> dirichlet_facets() const;
  /// Whether any Dirichlet value is not 0.
  bool has_dirichlet_values() const;
};

/// What the problem leaves empty is the paper's. Throws InputError for a group, a value or a
/// combination that is wrong.
Model make_model(const Statement& statement, const Mesh& base, Problem problem = {});

/// New data for one solve, as in SolveData.
struct DataChanges {
  Piecewise source = {};
  std::vector<OnGroup> dirichlet = {};
  std::vector<OnGroup> neumann = {};
};

/// The same model with those data. Throws InputError as make_model does, and for Dirichlet values
/// on a facet that has none in the model.
Model with_changes(Model model, const Statement& statement, const Mesh& base,
                   const DataChanges& changes);

}  // namespace fdmstar
