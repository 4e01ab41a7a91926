#pragma once

#include "fdmstar/problem/model.hpp"

/// Whether the boundary conditions make the solution unique.
namespace fdmstar {

/// The boundary's facets on which the normal displacement is prescribed, sorted. For Poisson they
/// are the Dirichlet ones.
std::vector<CellFacet> sealed_facets(const Mesh& base, const Model& model);

/// By cell, the number of its part. Cells that share a vertex are in one part.
std::vector<std::int32_t> connected_parts(const Mesh& base);

/// The connected parts on which a constant can be added to each component of the solution.
struct FloatingParts {
  int count = 0;
  /// By base cell: its part, or -1. Empty if there is none.
  std::vector<std::int32_t> part_of = {};
  /// The form with a small reaction on one cell of each part, which makes it definite.
  Form anchored = {};
};

/// The reaction and Robin's H are sampled at `points` Gauss points per direction. An elastic part
/// may float only if it is periodic; if it can move in any other way, this throws InputError.
FloatingParts find_floating_parts(const Mesh& base, const Model& model, int points);

}  // namespace fdmstar
