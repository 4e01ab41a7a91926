#pragma once

#include <mutex>
#include "fdmstar/linalg/sparse_matrix.hpp"
#include "fdmstar/relax/relaxation.hpp"

namespace fdmstar {

/// What stands behind a RelaxationContext. It makes each part on first use.
struct RelaxationContext::Level : Pinned {
  explicit Level(const RelaxationInput& input)
      : problem(input.problem),
        budget(&input.budget),
        surrogate_kind(input.surrogate),
        vertices(owned_vertices(problem.space.mesh())) {}

  Discretisation problem;
  MemoryBudget* budget;
  SurrogateKind surrogate_kind;
  std::vector<CellCorner> vertices;

  /// It guards the budget and the parts below.
  std::mutex mutex;
  std::unique_ptr<LinearOperator> matrix_free;
  /// The operator's vectors must be aligned, and a user's need not be.
  Vector in;
  Vector out;
  /// By MatrixKind.
  std::array<std::optional<SparseMatrix>, 2> matrices;
};

}  // namespace fdmstar
