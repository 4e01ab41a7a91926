#pragma once

#include <memory>

#include "fdmstar/forms/loads/loads.hpp"

namespace fdmstar {

struct RobinFacet {
  CellFacet at;
  /// H times the quadrature weight and the element of area, with the lower axis running fastest.
  std::vector<double> weights;
};

/// The integral of H u . v over some facets.
struct Robin {
  /// H is `factor`, as at one point of the cell, times the first entry of these functions on the
  /// base mesh. Where sets overlap, the last one holds. Null if the form has no such term.
  std::shared_ptr<const std::vector<FacetData>> sets = {};
  Coefficient factor = 1;

  explicit operator bool() const { return sets != nullptr; }

  /// Sorted by cell, so those of the ghosts come last.
  std::vector<RobinFacet> facets_of(const Mesh& mesh, const Rule& rule) const;
};

/// The coefficients of a tensor that lie in the closure of an entity, in the tensor's order.
std::vector<int> locals_in_closure(const Shape& shape, int dim, int slot);

}  // namespace fdmstar
