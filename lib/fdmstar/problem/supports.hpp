#pragma once

#include "fdmstar/problem/model.hpp"

/// Whether the boundary conditions make the solution unique.
namespace fdmstar {

/// Throws InputError if some cell is not joined by a chain of facets to a Dirichlet facet.
void require_held(const Mesh& base, const Model& model);

/// By cell, the number of its part. Cells that share a vertex are in one part.
std::vector<std::int32_t> connected_parts(const Mesh& base);

/// The connected parts of a Poisson problem on which a constant can be added to the solution.
struct FloatingParts {
  int count = 0;
  /// By base cell: its part, or -1. Empty if there is none.
  std::vector<std::int32_t> part_of = {};
  /// The form with a small reaction on one cell of each part, which makes it definite.
  Form anchored = {};
};

/// The reaction is sampled at `points` Gauss points per direction.
FloatingParts find_floating_parts(const Mesh& base, const Model& model, int points);

}  // namespace fdmstar
