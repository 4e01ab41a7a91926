#pragma once

#include "fdmstar/forms/form.hpp"
#include "fdmstar/forms/loads.hpp"
#include "fdmstar/harness/case.hpp"
#include "fdmstar/problem.hpp"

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

/// Takes each datum from `given` if it is there, else from the expressions of the complete case,
/// else from the paper. Throws InputError for a group, an expression or a combination that is
/// wrong.
Model make_model(const Case& settings, const Mesh& base, Problem given = {});

}  // namespace fdmstar
