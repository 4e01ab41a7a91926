#pragma once

#include "fdmstar/forms/coefficient.hpp"
#include "fdmstar/interval/quadrature.hpp"
#include "fdmstar/linalg/vector.hpp"
#include "fdmstar/space/space.hpp"

/// From functions of position to vectors of a space. Integrals fill the constrained unknowns too.
namespace fdmstar {

/// Some facets, and a function on them. An empty function is zero.
struct FacetData {
  std::vector<CellFacet> facets;
  FacetField value = {};
};

/// b_i += integral of f . phi_i, with a function or a constant f.
void add_load(const Space& space, const Rule& rule, const CellField& f, Span b);
void add_load(const Space& space, const Rule& rule, const Point& f, Span b);

/// The same as a new vector.
Vector load_vector(const Space& space, const Rule& rule, const CellField& f);
Vector load_vector(const Space& space, const Rule& rule, const Point& f);

/// b_i += integral over the facets of h . phi_i. Where sets overlap, the last one holds.
void add_facet_loads(const Space& space, const Rule& rule, std::span<const FacetData> loads,
                     Span b);

/// The squares of a table of values, by function and point. They integrate a diagonal.
Matrix transposed_squares(const Matrix& table);

/// The diagonal of the weighted mass matrix of a broken or a nodal space.
Vector mass_diagonal(const Space& space, const Rule& rule, const Coefficient& weight = 1);

/// The function with a component that is 1 on the cells that come from the chosen base cells, and
/// else 0.
Vector indicator(const Space& space, const std::function<bool(Index base_cell)>& chosen,
                 int component = 0);

}  // namespace fdmstar
