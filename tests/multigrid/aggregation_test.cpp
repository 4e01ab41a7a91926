#include "fdmstar/multigrid/aggregation.hpp"

#include <gtest/gtest.h>

#include "fdmstar/assembly/q1.hpp"
#include "fdmstar/linalg/krylov.hpp"
#include "fdmstar/linalg/sparse_operators.hpp"
#include "fdmstar/parallel/threads.hpp"
#include "support/meshes.hpp"

namespace fdmstar {
namespace {

/// Of the cycle times the matrix that it was made for.
Spectrum aggregation_spectrum(const Mesh& mesh, const Form& form) {
  const Space space(mesh, continuous_element(mesh.dim(), 1, form.components(mesh.dim())),
                    test::left_side(mesh));
  const SparseOperator matrix(assemble_q1(space, form, Q1Rule::quick));
  const auto cycle = make_aggregation(space, form);
  const Vector b = space.noise(1);
  const Vector other = space.noise(2);
  Vector x(b.size());
  Vector y(b.size());
  cycle->apply(b, x);
  cycle->apply(other, y);
  EXPECT_NEAR(local_dot(other, x), local_dot(b, y), 1e-10 * local_norm(x) * local_norm(other));
  return *cg({}, matrix, *cycle, b, x, {1e-8, 200}).spectrum;
}

TEST(Aggregation, IsSymmetricAndKeepsItsRateUnderRefinement) {
  for (const auto& [dim, cells] : {std::pair{2, 20}, {2, 160}, {3, 7}, {3, 18}}) {
    for (const Form& form : {Form::poisson(), Form::elasticity(1e9, 2e9)}) {
      const auto [smallest, largest] = aggregation_spectrum(shaken_mesh(dim, cells), form);
      EXPECT_LT(largest, 1.01) << dim << "D, " << cells;
      EXPECT_GT(smallest, form.kind == Form::Kind::poisson ? 0.3 : 0.1) << dim << "D, " << cells;
    }
  }
}

TEST(Aggregation, SolvesASmallProblemExactly) {
  const auto [smallest, largest] =
      aggregation_spectrum(test::distorted(3, 2), Form::elasticity(1, 3));
  EXPECT_NEAR(smallest, 1, 1e-9);
  EXPECT_NEAR(largest, 1, 1e-9);
}

TEST(Aggregation, DoesNotDependOnTheThreads) {
  const Mesh mesh = shaken_mesh(3, 16);
  const Space space(mesh, continuous_element(3, 1), mesh.topology().boundary());
  std::vector<Vector> results;
  for (const int threads : {1, 3}) {
    const ThreadCountKeeper keeper(threads);
    make_aggregation(space, Form::poisson())
        ->apply(space.noise(1), results.emplace_back(space.size()));
  }
  EXPECT_EQ(results[0], results[1]);
}

}  // namespace
}  // namespace fdmstar
