#pragma once

#include "fdmstar/base/aligned.hpp"
#include "fdmstar/forms/coefficient.hpp"
#include "fdmstar/interval/quadrature.hpp"
#include "fdmstar/space/space.hpp"

/// From functions of position to vectors of a space. Integrals fill the constrained unknowns too.
namespace fdmstar {

/// Some facets, and a function on them. An empty function is zero.
struct FacetData {
  std::vector<CellFacet> facets;
  FacetField value = {};
};

/// b_i = integral of f . phi_i.
Vector load_vector(const Space& space, const Rule& rule, const CellField& f);
/// The same for a constant f.
Vector load_vector(const Space& space, const Rule& rule, const Point& f);

/// b_i += integral over the facets of h . phi_i. Where sets overlap, the last one holds.
void add_facet_loads(const Space& space, const Rule& rule, std::span<const FacetData> loads,
                     Span b);

/// The diagonal of the weighted mass matrix of a broken or a nodal space.
Vector mass_diagonal(const Space& space, const Rule& rule, const Coefficient& weight = 1);

/// The constrained unknowns of a continuous space that interpolate the data at the Lobatto nodes of
/// their facets; the rest are zero. Where sets meet, the last one holds.
Vector boundary_values(const Space& space, std::span<const FacetData> data);

/// The scalar function that is 1 on the cells that come from the chosen base cells, and else 0.
Vector indicator(const Space& space, const std::function<bool(Index base_cell)>& chosen);

}  // namespace fdmstar
